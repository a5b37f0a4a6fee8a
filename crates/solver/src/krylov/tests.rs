//! What all the Krylov methods promise: converged means solved.

use crate::testing::*;

const LEAST_SQUARES: [Method; 3] = [Method::Cgls, Method::Lsqr, Method::Lsmr];
const GMRES: [Method; 2] = [Method::AbGmres, Method::BaGmres];

fn all() -> impl Iterator<Item = Method> {
    LEAST_SQUARES.into_iter().chain(GMRES)
}

/// An m×n matrix with these singular values, and its pseudoinverse.
fn with_singular_values(m: usize, n: usize, sigma: &[f64], seed: u64) -> [Mat<f64>; 2] {
    let u = random(m, sigma.len(), seed).qr().compute_thin_Q();
    let v = random(n, sigma.len(), seed + 1).qr().compute_thin_Q();
    let inverses: Vec<f64> = sigma.iter().map(|sigma| 1.0 / sigma).collect();
    [&u * diagonal(sigma) * v.transpose(), v * diagonal(&inverses) * u.transpose()]
}

#[test]
fn the_identity_and_zero_data_are_solved_at_once() {
    for method in all() {
        let b = gaussian(30, 1);
        let solution = System::new(identity(30), b.clone()).solve(method, 50, &Options::default());
        assert!(solution.stop == Stop::Converged && solution.finaliter <= 2, "{method:?}");
        assert_near(&last(&solution), &b, 1e-15, method);
        let solution = System::new(random(9, 5, 1), Col::zeros(9)).solve(method, 50, &Options::default());
        assert_eq!((solution.stop, solution.x), (Stop::Converged, vec![0.0; 5]), "{method:?}");
    }
}

#[test]
fn a_small_entry_of_a_diagonal_is_solved_for() {
    for (method, power) in all().flat_map(|method| (1..=13).map(move |power| (method, power))) {
        let s = 0.1_f64.powi(power);
        for x in [[1.0, 1.0], [1.0, 1.0 / s]] {
            let a = diagonal(&[1.0, s]);
            let solution = System::new(a.clone(), a * column(&x)).solve(method, 30, &Options::default());
            // From here on s² is lost beside 1, and GMRES works on the square of A.
            if GMRES.contains(&method) && power >= 8 && warnings(&solution) == ["stalled"] {
                continue;
            }
            assert_eq!(solution.stop, Stop::Converged, "{method:?} {s:e} {x:?}");
            assert_near(&last(&solution), &column(&x), 1e-14 / s, (method, s, x));
        }
    }
}

#[test]
fn the_same_in_single_precision() {
    for (method, s) in all().flat_map(|method| [1e-2, 1e-3, 1e-4, 1e-5].map(|s| (method, s))) {
        let a = dense(&diagonal(&[1.0, s]));
        let solution = solve(method, &a, &[1.0, s as f32], &[30], None, &Options::default()).unwrap();
        assert_eq!(solution.stop, Stop::Converged, "{method:?} {s}");
        assert!(
            solution.x.iter().all(|&x| f64::from(x - 1.0).abs() < 1e-6 / s),
            "{method:?} {s} {:?}",
            solution.x
        );
    }
}

#[test]
fn gmres_solves_consistent_equations_whose_square_is_singular_to_rounding() {
    for (method, n) in GMRES.into_iter().flat_map(|method| [8, 12, 13, 14, 30].map(|n| (method, n))) {
        let hilbert = Mat::from_fn(n, n, |i, j| 1.0 / (i + j + 1) as f64);
        let b = &hilbert * Col::<f64>::ones(n);
        let scaled_transpose = diagonal(&graded_weights(n)) * hilbert.transpose();
        for back in [None, Some(scaled_transpose)] {
            let system = System { back, ..System::new(hilbert.clone(), b.clone()) };
            let solution = system.solve(method, 200, &Options::default());
            assert!(solution.stop == Stop::Converged && solution.warnings.is_empty(), "{method:?} {n}");
            assert_near(&(&hilbert * last(&solution)), &b, 1e-13, (method, n));
        }
    }
}

/// Converged claims a small backward error, and so an error of about ε times the condition number.
#[test]
fn an_ill_conditioned_system_is_solved_or_not_called_converged() {
    for (power, seed) in (2..=12).flat_map(|power| (0..2).map(move |seed| (power, seed))) {
        let s = 0.1_f64.powi(power);
        let [a, inverse] = with_singular_values(8, 8, &[1.0, 0.9, 0.7, 0.5, 0.3, 0.2, 3.0 * s, s], 2 * seed);
        for b in [gaussian(8, seed), &a * gaussian(8, seed)] {
            for method in all() {
                let solution = System::new(a.clone(), b.clone()).solve(method, 300, &Options::default());
                let what = (method, s, seed, solution.stop);
                match solution.stop {
                    Stop::Converged => assert_near(&last(&solution), &(&inverse * &b), 1e-14 / s, what),
                    Stop::Stalled => assert!(power > 6 && warnings(&solution) == ["stalled"], "{what:?}"),
                    _ => assert!(power > 6 && solution.stop == Stop::Limit, "{what:?}"),
                }
            }
        }
    }
}

#[test]
fn a_singular_system_converges_to_its_shortest_solution_and_stays() {
    for (m, n, rank) in [(30, 12, 6), (12, 30, 6), (20, 20, 19), (30, 10, 10), (10, 30, 10), (70, 50, 15)] {
        for (condition, noise) in
            [3.0_f64, 100.0].into_iter().flat_map(|c| [0.0, 1e-12, 1e-6, 1.0].map(|noise| (c, noise)))
        {
            let sigma: Vec<f64> =
                (0..rank).map(|i| condition.powf(-f64::from(i) / f64::from(rank - 1))).collect();
            let [a, inverse] = with_singular_values(m, n, &sigma, rank as u64);
            let b = &a * gaussian(n, 1) + gaussian(m, 2) * Scale(noise);
            for method in all() {
                let solution = System::new(a.clone(), b.clone()).solve(method, 1000, &Options::default());
                let what = (method, m, n, rank, condition, noise, solution.finaliter);
                // Where equations conflict, AB-GMRES can reach only about ε^⅔, and then cannot vouch for its result.
                let may_stall = method == Method::AbGmres && rank < m as i32;
                assert!(
                    solution.stop == Stop::Converged || (may_stall && solution.stop == Stop::Stalled),
                    "{what:?}"
                );
                assert_near(&last(&solution), &(&inverse * &b), 1e-8, what);
            }
        }
    }
}

#[test]
fn weights_and_damping_give_the_penalised_solution_from_any_start() {
    let system = System::random(20, 8);
    let w = graded_weights(20);
    let m = positive_definite(20);
    let (m_operator, d_operator) = (dense(&m), dense(&positive_definite(8)));
    let root = diagonal(&w.iter().map(|w| w.sqrt()).collect::<Vec<_>>());
    let want = system.least_squares(&(&root * m * &root), 2.0);
    let weights = Some(Weights::Given(Weight::Matrix(&m_operator), Weight::Matrix(&d_operator)));
    let options = Options { weights, ray_weights: Some(&w), damp: 2.0, ..Options::default() };
    for method in LEAST_SQUARES {
        let solution =
            solve(method, &*system.operator(), slice(&system.b), &[200], Some(&[1.0; 8]), &options).unwrap();
        assert_eq!(solution.stop, Stop::Converged, "{method:?}");
        assert_near(&last(&solution), &want, 1e-12, method);
    }
}

/// With M = (AAᵀ)⁺ the normal equations have the identity as their matrix.
#[test]
fn singular_weights_may_solve_it_in_one_step() {
    let options = Options { weights: Some(Weights::Named(Weighting::Kaczmarz)), ..Options::default() };
    for (method, m) in LEAST_SQUARES.into_iter().flat_map(|method| (8..16).map(move |m| (method, m))) {
        let system = System::random(m, 5);
        assert_near(
            &last(&system.solve(method, 1, &options)),
            &minimiser(&system.a, &system.b),
            1e-12,
            (method, m),
        );
    }
}

#[test]
fn weights_that_give_no_norm_are_refused_or_reported() {
    let system = System::random(4, 3);
    let signs = [1.0, -1.0, 1.0, -9.0];
    let indefinite = dense(&diagonal(&signs));
    for method in LEAST_SQUARES {
        let with = |m| Options { weights: Some(Weights::Given(m, Weight::Identity)), ..Options::default() };
        assert_refuses(system.try_solve(method, 9, &with(Weight::Diagonal(&signs))), "M");
        let solution = system.solve(method, 9, &with(Weight::Matrix(&indefinite)));
        assert_eq!(warnings(&solution), ["stalled"], "{method:?}");
    }
}

#[test]
fn weights_that_are_negative_by_rounding_count_as_zero() {
    let system = System::random(9, 4);
    for (method, rounding) in
        [Method::Cgls, Method::Lsqr, Method::Lsmr, Method::Tv].into_iter().zip([-1e-17, -1e-14].repeat(2))
    {
        let [as_m, as_ray_weights] = [true, false].map(|is_m| {
            [rounding, 0.0].map(|first| {
                let w = [&[first], &[2.0; 8][..]].concat();
                let weights = is_m.then(|| Weights::Given(Weight::Diagonal(&w), Weight::Identity));
                system
                    .solve(
                        method,
                        3,
                        &Options { weights, ray_weights: (!is_m).then_some(&w), ..Options::default() },
                    )
                    .x
            })
        });
        assert!(as_m[0] == as_m[1] && as_ray_weights[0] == as_ray_weights[1], "{method:?}");
    }
}

#[test]
fn a_b_that_hides_the_solution_is_not_convergence() {
    let system =
        System { back: Some(mat![[0.0, 1.0], [0.0, 0.0]]), ..System::new(identity(2), column(&[0.0, 1.0])) };
    for method in GMRES.into_iter().chain([Method::Cgls]) {
        assert_ne!(system.solve(method, 20, &Options::default()).stop, Stop::Converged, "{method:?}");
    }
}

#[test]
fn gmres_with_a_shift_solves_the_shifted_system() {
    let system = System::random(20, 12).unmatched(0.5);
    let want = solved(&(system.back() * &system.a + identity(12) * Scale(3.0)), &(system.back() * &system.b));
    for (method, restart) in
        GMRES.into_iter().flat_map(|method| [None, Some(6)].map(|restart| (method, restart)))
    {
        let options = Options { shift: Some(Shift::Fixed(3.0)), restart, ..Options::default() };
        let solution = system.solve(method, 1000, &options);
        assert_eq!(solution.stop, Stop::Converged, "{method:?}");
        assert_near(&last(&solution), &want, 1e-12, method);
    }
}

#[test]
fn a_restart_is_a_new_run_from_the_iterate() {
    let system = System::random(20, 12).unmatched(0.3);
    for method in GMRES {
        let first = system.solve(method, 4, &Options::default());
        let want =
            solve(method, &*system.operator(), slice(&system.b), &[3], Some(&first.x), &Options::default());
        let restarted = system.solve(method, 7, &Options { restart: Some(4), ..Options::default() });
        assert_near(&last(&restarted), &last(&want.unwrap()), 1e-12, method);
    }
}
