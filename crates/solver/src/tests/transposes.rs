//! No method assumes B = Aᵀ without a warning.

use crate::testing::*;

fn options() -> Options<'static> {
    Options { known_views: Some(System::VIEWS), ..Options::default() }
}

#[test]
fn a_pair_of_functions_gives_what_its_two_matrices_give_or_a_warning() {
    let system = System::noisy_scan().absolute().unmatched(0.2);
    let functions = system.functions(Pairing::Unmatched);
    let blocks = Options {
        weights: Some(Weights::Named(Weighting::Drop)),
        relaxpar: Relaxation::Fixed(0.5),
        ..options()
    };
    for (method, options) in
        Method::ALL.iter().map(|&method| (method, options())).chain([(Method::BlockRow, blocks)])
    {
        let got = solve(method, &functions, slice(&system.b), &[4], None, &options).unwrap();
        if method == Method::Tv {
            assert_eq!(warnings(&got), ["unmatched"]);
        } else {
            assert_near(&last(&got), &last(&system.solve(method, 4, &options)), 1e-8, method);
        }
    }
}

#[test]
fn row_action_solves_the_system_of_a() {
    let system = System { back: Some(diagonal(&[2.0, 2.0])), ..System::new(identity(2), Col::ones(2)) };
    let solution =
        solve(Method::Kaczmarz, &system.functions(Pairing::Unmatched), &[1.0, 1.0], &[1], None, &options());
    assert_eq!(solution.unwrap().x, [1.0, 1.0]);
}

#[test]
fn a_b_that_nothing_vouches_for_is_tested_where_it_matters() {
    use Method::*;
    let line_search = Options { relaxpar: Relaxation::Line, ..options() };
    let methods = [Kaczmarz, SymKaczmarz, RandKaczmarz, Twin, MutualStep, Cgls, Lsqr, Lsmr, Mlem, Tv];
    for (method, options) in
        methods.map(|method| (method, options())).into_iter().chain([(Sart, line_search)])
    {
        let is_warned = |system: System| {
            let solution =
                solve(method, &system.functions(Pairing::Unknown), slice(&system.b), &[2], None, &options);
            warnings(&solution.unwrap()).contains(&"unmatched")
        };
        assert!(is_warned(System::noisy_scan().unmatched(0.05)), "{method:?}");
        assert!(!is_warned(System::noisy_scan()), "{method:?}");
    }
}
