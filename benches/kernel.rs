//! Criterion benchmarks of the predicates and the kernel, at sizes that fit in the cache.

use criterion::{BatchSize, Criterion, Throughput};
use ipmm_benches::{lattice, uniform};
use ipmm_delaunay::Triangulation;
use ipmm_predicates::{in_gabriel_sphere, in_sphere, orientation};
use std::hint::black_box;
use std::time::Duration;

fn rows<const D: usize>(numbers: impl Iterator<Item = f64>) -> Vec<[f64; D]> {
    numbers.collect::<Vec<_>>().as_chunks().0.to_vec()
}

fn predicates(criterion: &mut Criterion) {
    let p = rows::<3>(uniform().take(15));
    let cube = [[0.1, 0.1, 0.1], [0.3, 0.1, 0.1], [0.1, 0.3, 0.1], [0.1, 0.1, 0.3], [0.3; 3]];
    let mut group = criterion.benchmark_group("predicates 3D");
    group.bench_function("orientation", |b| b.iter(|| orientation(black_box(&p[..4]))));
    group.bench_function("in_sphere", |b| b.iter(|| in_sphere(black_box(&p[..4]), &p[4])));
    group.bench_function("tie", |b| b.iter(|| in_sphere(black_box(&cube[..4]), &cube[4])));
    group.bench_function("gabriel", |b| b.iter(|| in_gabriel_sphere(black_box(&p[..3]), &p[4])));
}

fn kernel<const D: usize>(criterion: &mut Criterion, side: usize) {
    let (grid, count) = (rows::<D>(lattice(D, side)), side.pow(D as u32));
    let points = rows::<D>(uniform().take(count * D));
    let (mesh, vertices) = Triangulation::from_points(&points).unwrap();
    let mut group = criterion.benchmark_group(format!("kernel {D}D"));
    group.throughput(Throughput::Elements(count as u64));
    group.bench_function("build", |b| b.iter(|| Triangulation::from_points(&points)));
    group.bench_function("build lattice", |b| b.iter(|| Triangulation::from_points(&grid)));

    let tenth = &vertices[..count / 10];
    group.throughput(Throughput::Elements(tenth.len() as u64));
    group.bench_function("remove", |b| {
        let remove = |mesh: &mut Triangulation<D>| tenth.iter().try_for_each(|&v| mesh.remove(v));
        b.iter_batched_ref(|| mesh.clone(), remove, BatchSize::LargeInput);
    });

    let is_central = |(_, p): &(_, [f64; D])| p.iter().all(|x| (0.25..0.75).contains(x));
    let home: Vec<_> = mesh.vertices().map(|v| (v, mesh.position(v))).filter(is_central).collect();
    group.throughput(Throughput::Elements(2 * home.len() as u64));
    for percent in [1, 30] {
        let shift = |x: f64| x + f64::from(percent) / 100.0 / side as f64 / (D as f64).sqrt();
        let away: Vec<_> = home.iter().map(|&(vertex, p)| (vertex, p.map(shift))).collect();
        let mut mesh = mesh.clone();
        group.bench_function(format!("move {percent}% of the spacing"), |b| {
            b.iter(|| [&away, &home].map(|moves| mesh.move_interior(moves).unwrap()));
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800))
        .configure_from_args();
    predicates(&mut criterion);
    kernel::<2>(&mut criterion, 140);
    kernel::<3>(&mut criterion, 20);
    kernel::<4>(&mut criterion, 6);
    criterion.final_summary();
}
