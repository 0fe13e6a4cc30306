//! The Rust half of `points.py`: times a saved map on a file of points, once for each method named on standard input.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use koebe::{CircularMap, Complex64};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, map, points] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give a map and points".into());
    };
    let map = CircularMap::load(map)?;
    let points: Vec<Complex64> = std::fs::read(points)?.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect();
    let images = map.eval(&points);
    for method in std::io::stdin().lines() {
        let (method, start) = (method?, Instant::now());
        let values = black_box(match method.as_str() {
            "eval" => map.eval(&points),
            "derivative" => map.derivative(&points),
            "inverse" => map.inverse(&images),
            _ => return Err(format!("there is no method {method}").into()),
        });
        let seconds = start.elapsed().as_secs_f64();
        println!("{seconds} {}", values.iter().map(|value| value.norm()).sum::<f64>());
    }
    Ok(())
}
