//! `canonical` and `solve --to-one`, against closed forms.

use super::*;

const CORNERS: &str = "--corner -1,-1 --corner 1,-1 --corner 1,1 --corner -1,1";

#[test]
fn a_circle_becomes_joukowskis_segment() {
    let folder = Folder::new();
    folder.write("points.csv", "0,4\n0,0\n");
    let line = "canonical disc.svg --outside --onto parallel --angle 90 --points points.csv --plot slit.svg";
    let result = folder.json(line);
    assert_eq!(keys(&result), ["error_estimate", "slits", "values"]);
    assert_eq!(result["slits"][0]["hole"], 0);
    assert_near(&result["slits"][0]["ends"][1][1], 4.0, 1e-9);
    assert_near(&result["values"][0][1], 5.0, 1e-9);
    let outcome = folder.succeed(line);
    assert!(result["values"][1][0].is_null() && outcome.stderr.contains("1 point outside"), "{outcome:?}");
    assert!(outcome.stdout.contains("image x") && folder.path("slit.svg").exists());
}

#[test]
fn every_kind_has_its_keys() {
    let folder = Folder::new();
    for (options, slits) in [
        ("parallel --pole 1.5,0", 2),
        ("circular --pole 1.5,0 --zero 0,1", 2),
        ("radial --pole 1.5,0 --zero 0,1", 2),
        ("spiral --pole 1.5,0 --zero 0,1 --angle -30", 2),
        ("disc --alpha 0,1", 1),
        ("half-plane --end 2,0 --angle 10", 1),
        ("strip --end -2,0 --end 1.414214,1.414214", 1),
    ] {
        let result = folder.json(&format!("canonical ring.json --plot form.svg --onto {options}"));
        let found = result["slits"].as_array().unwrap();
        assert!(found.len() == slits && found[0]["hole"] == 0 && found[1..].iter().all(|slit| slit["hole"].is_null()));
        assert_near(&result["error_estimate"], 0.0, 1e-10);
    }
    assert_near(&folder.json("canonical ring.json --onto annulus")["inner_radius"], 0.25, 1e-10);
}

#[test]
fn a_sheet_has_its_resistance_and_its_grid() {
    let folder = Folder::new();
    folder.write("hole.csv", "-0.5,-0.5\n0.5,-0.5\n0.5,0.5\n-0.5,0.5\n");
    let holed = folder.json(&format!("canonical square.csv hole.csv --onto rectangle {CORNERS}"));
    assert_near(&holed["modulus"], 3f64.sqrt(), 2e-10);
    folder.succeed(&format!(
        "canonical square.csv --onto rectangle {CORNERS} --grid grid.csv --grid-size 5,3 --plot r.svg"
    ));
    let table = String::from_utf8(folder.read("grid.csv")).unwrap();
    assert_eq!((table.lines().next(), table.lines().count()), (Some("i,j,x,y"), 16));
    for row in table.lines().skip(1) {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert!((cells[2] + 1.0 - 0.5 * cells[0]).hypot(cells[3] + 1.0 - cells[1]) < 1e-9, "{row}");
    }
}

#[test]
fn options_that_do_not_suit_the_kind_are_refused() {
    let folder = Folder::new();
    for (options, words) in [
        ("parallel", "needs a pole"),
        ("parallel --pole 0,0", "in hole 0"),
        ("radial --pole 1,0", "needs --zero"),
        ("disc --zero 1,0", "--zero does not apply"),
        ("disc -o map.koebe", "-o does not apply"),
        ("strip --end 2,0", "twice"),
        ("half-plane --end 1,0", "not on the outer curve"),
        ("rectangle --corner 2,0 --corner 0,-2 --corner -2,0 --corner 0,2", "run clockwise"),
        ("rectangle --corner 2,0 --grid g.csv --grid-size 1,4", "from 2 up"),
    ] {
        folder.refuse(&format!("canonical ring.json --onto {options}"), &[words]);
    }
}

#[test]
fn a_saved_map_remembers_the_point_that_goes_to_one() {
    let folder = Folder::new();
    let result = folder.json("solve square.csv --alpha 0,0 --to-one -1,1 -o turned.koebe");
    assert_near(&result["to_one"][0], -1.0, 0.0);
    let images = folder.run_with("eval turned.koebe -", "-1,1\n-1,-1\n").stdout;
    let numbers = images.lines().skip(1).flat_map(|row| row.split(',')).map(|cell| cell.parse::<f64>().unwrap());
    assert!(
        numbers.zip([1.0, 0.0, 0.0, 1.0]).filter(|(found, exact)| (found - exact).abs() < 1e-10).count() == 4,
        "{images}"
    );
    folder.refuse("solve square.csv --to-one 0.5,0", &["not on the outer curve"]);
    folder.refuse("solve square.csv --outside --to-one 1,0", &["outer curve"]);
}
