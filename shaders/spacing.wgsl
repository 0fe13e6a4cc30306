// Takes the slow drift out of differentials, as src/discretize/spacing.rs does. `Rules` in src/backend/gpu/rules.rs
// writes the tables.

struct Job {
    // The slots of `defects` for each node.
    slots: u32,
}

var<storage> tables: array<u32>;
// Roots of unity; and Gauss nodes, each with its weight over 2π.
var<storage> constants: array<Number>;
// For each node a complex value and its differential.
var<storage> samples: array<Number>;
// One for each test function, in `job.slots` slots for each node.
var<storage> defects: array<Number>;

// `count` is of the nodes before any thinning, which are called sites here. The other fields say where tables start:
// roots; each panel's first site and Gauss nodes; each site's panel, and its node; each node's first site and sites.
struct Rule { count: u32, tests: u32, sign: f32, roots: u32, panels: u32, panel_of: u32, node_of: u32, sites: u32 }

fn rule_of(curve: Curve) -> Rule {
    let at = curve.rule;
    let sign = bitcast<f32>(tables[at + 2u]);
    return Rule(
        tables[at], tables[at + 1u], sign, tables[at + 3u],
        tables[at + 4u], tables[at + 5u], tables[at + 6u], tables[at + 7u],
    );
}

struct Sample { value: Number, differential: Number }

// The sites of a node share its differential.
fn sample_at(curve: Curve, rule: Rule, site: u32) -> Sample {
    let own = curve.start + site;
    if rule.node_of == NONE { return Sample(samples[2u * own], samples[2u * own + 1u]); }
    let node = tables[rule.node_of + site];
    let share = inverse(real(f32(tables[rule.sites + 2u * node + 1u])));
    return Sample(samples[2u * (curve.start + node)], multiply(samples[2u * (curve.start + node) + 1u], share));
}

// Test function `test` is the wave of frequency test - tests/2.
fn wave(rule: Rule, test: u32, site: u32) -> Number {
    return constants[rule.roots + (rule.count + test - rule.tests / 2u) % rule.count * site % rule.count];
}

fn gauss_at(rule: Rule, panel: u32, site: u32) -> Number {
    return constants[tables[rule.panels + 2u * panel + 1u] + site - tables[rule.panels + 2u * panel]];
}

fn wave_defect(curve: Curve, rule: Rule, test: u32) -> Number {
    var sums = Sample();
    for (var site = owe(0u, rule.count); site < rule.count; site = paid(site)) {
        let here = sample_at(curve, rule, site);
        let root = conjugate(wave(rule, test, site));
        sums = Sample(add(sums.value, times(here.value, root)), add(sums.differential, times(here.differential, root)));
    }
    let per_count = inverse(real(f32(rule.count)));
    let rate = multiply(real(rule.sign * (f32(test) - f32(rule.tests / 2u))), per_count);
    return multiply(subtract(sums.differential, multiply(times_i(sums.value), rate)), per_count);
}

// Hat b rises over panel b - 1 and falls over panel b.
fn hat_defect(curve: Curve, rule: Rule, hat: u32) -> Number {
    var sum = Number();
    var sites = 0u;
    for (var side = owe(0u, 2u); side < 2u; side = paid(side)) {
        let panel = (hat + rule.tests - side) % rule.tests;
        let end = tables[rule.panels + 2u * panel + 2u];
        for (var site = owe(tables[rule.panels + 2u * panel], end); site < end; site = paid(site)) {
            let here = sample_at(curve, rule, site);
            let gauss = gauss_at(rule, panel, site);
            let by_parts = shifted(multiply(here.value, both_y(gauss)), rule.sign);
            let rising = add(multiply(here.differential, both_x(gauss)), by_parts);
            sum = add(sum, select(subtract(here.differential, rising), rising, side == 1u));
            sites++;
        }
    }
    return multiply(sum, inverse(real(0.5 * f32(sites))));
}

fn defect(slot: u32) {
    let curve = curve_at(curve_of(slot / job.slots));
    let rule = rule_of(curve);
    let test = slot - job.slots * curve.start;
    if test >= rule.tests { return; }
    if rule.panels == NONE {
        defects[slot] = wave_defect(curve, rule, test);
    } else {
        defects[slot] = hat_defect(curve, rule, test);
    }
}

fn undrift(node: u32) {
    let curve = curve_at(curve_of(node));
    let rule = rule_of(curve);
    let first = job.slots * curve.start;
    var sites = vec2(node - curve.start, 1u);
    if rule.node_of != NONE { sites = vec2(tables[rule.sites + 2u * sites.x], tables[rule.sites + 2u * sites.x + 1u]); }
    var drift = Number();
    for (var k = owe(0u, sites.y); k < sites.y; k = paid(k)) {
        let site = (sites.x + k) % rule.count;
        if rule.panels == NONE {
            for (var test = owe(0u, rule.tests); test < rule.tests; test = paid(test)) {
                drift = add(drift, times(defects[first + test], wave(rule, test, site)));
            }
        } else {
            let panel = tables[rule.panel_of + site];
            let rise = subtract(defects[first + (panel + 1u) % rule.tests], defects[first + panel]);
            drift = add(drift, add(defects[first + panel], multiply(rise, both_x(gauss_at(rule, panel, site)))));
        }
    }
    samples[2u * node + 1u] = subtract(samples[2u * node + 1u], drift);
}
