use approx::assert_relative_eq;
use ensemble_fusion::*;
use forecast_core::testing::noise;

const ROWS: usize = 400;

/// Named errors of rising size, in `families`.
fn rank(selection: &RuleSelection, count: usize, families: usize) -> (Ranking, Vec<Vec<f64>>) {
    let errors = |member: usize| {
        noise(ROWS, member as u64).into_iter().map(move |x| x * (1.0 + 0.2 * member as f64))
    };
    let values: Vec<Vec<f64>> = (0..count).map(|member| errors(member).collect()).collect();
    let names: Vec<String> = (0..count).map(|member| format!("m{member}")).collect();
    let member =
        |at: usize| MemberForecasts::new(&names[at], &values[at]).family(&names[at % families]);
    let members: Vec<_> = (0..count).map(member).collect();
    (selection.rank(&[0.0; ROWS], &members).expect("the forecasts are complete"), values)
}

#[test]
fn the_study_tries_eleven_subsets_and_three_rules_on_both_pools() {
    let (ranking, values) = rank(&RuleSelection::published(), 12, 4);
    assert_eq!((ranking.members().len(), ranking.combinations().count()), (12, 11 + 6));
    assert!(ranking.combinations().is_sorted_by_key(Combination::loss));
    for combination in ranking.combinations() {
        let is_general = combination.name().contains("general");
        assert_eq!(combination.members().iter().any(|&member| member >= 4), is_general);
        let fused = |row: usize| {
            combination.combine(&values.iter().map(|all| all[row]).collect::<Vec<_>>())
        };
        let squares: f64 = (0..ROWS).map(|row| fused(row).unwrap().powi(2)).sum();
        assert_relative_eq!(combination.loss(), squares / ROWS as f64, max_relative = 1e-12);
    }
    assert_eq!(ranking.to_string().lines().count(), 1 + 2 + 12 + 2 + 17);
}

#[test]
fn many_members_give_few_subsets() {
    let (ranking, _) = rank(&RuleSelection::new().rules([FusionRule::SubsetMean]), 60, 60);
    assert_eq!(ranking.combinations().count(), 11);
    // The mean of the best seven has a variance of (1² + 1.2² + … + 2.2²) / 7².
    assert_relative_eq!(ranking.winner().loss(), 19.04 / 49.0, max_relative = 0.15);
}

#[test]
fn learnt_weights_are_not_scored_on_their_own_rows() {
    // Each member is perfect on one half, which says nothing good about the other half.
    let members = [
        MemberForecasts::new("a", &[0.0, 0.0, 2.0, 2.0]),
        MemberForecasts::new("b", &[2.0, 2.0, 0.0, 0.0]),
    ];
    let selection = RuleSelection::new().rules([FusionRule::LeastSquares, FusionRule::Mean]);
    let ranking = selection.rank(&[0.0; 4], &members).unwrap();
    let found: Vec<_> = ranking.combinations().map(|one| (one.name(), one.loss())).collect();
    assert_eq!(found, [("mean of all", 1.0), ("least-squares of all", 4.0)]);
}

#[test]
fn bad_contests_are_refused_and_rules_parse() {
    let one = [MemberForecasts::new("a", &[1.0])];
    assert!(RuleSelection::new().rank(&[1.0], &one).is_ok());
    assert!(RuleSelection::new().rank(&[1.0], &[]).is_err());
    assert!(RuleSelection::new().rank(&[1.0, 2.0], &one).is_err());
    assert!(RuleSelection::new().rank(&[f64::NAN], &one).is_err());
    assert!(RuleSelection::new().rules([]).rank(&[1.0], &one).is_err());
    for &rule in FusionRule::ALL {
        assert_eq!(rule.to_string().parse::<FusionRule>().unwrap(), rule);
    }
    assert!("all".parse::<MemberPool>().is_err());
}
