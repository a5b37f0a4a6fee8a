//! Converts named options to a solver's `Options`.

use super::estimate::read_estimate;
use super::options::Value;
use super::reader::Reader;
use super::spectrum::read_search;
use backray_core::require;
use backray_core::with_fields;
use backray_core::{Error, Result, check};
use backray_solver::{Blocks, Margin, Options, Order, Progress, Relaxation, Shift, StopRule};

/// Reads every option of a solver, and passes them to `run`, which should first read any of its own and finish.
pub fn with_options<R>(reader: &Reader<'_>, run: impl FnOnce(&Options<'_>) -> Result<R>) -> Result<R> {
    let relaxpar_function = match reader.value("relaxpar") {
        Some(Value::Function(function)) => Some(move |row: usize| {
            let mut omega = [f64::NAN];
            function.call("relaxpar", &[row as f64], &mut omega).map(|()| omega[0])
        }),
        _ => None,
    };
    let relaxpar = match &relaxpar_function {
        Some(function) => Relaxation::Function(function),
        None => relaxation(reader)?,
    };
    let callback = reader.callback()?.map(|callback| move |k: usize, x: &[f64]| callback.call(k, x));
    let progress = reader.function("progress")?.map(|function| {
        move |now: Progress| {
            let state =
                [now.iteration as f64, now.limit as f64, now.resnorm, now.relaxpar.unwrap_or(f64::NAN)];
            function.call("progress", &state, &mut [])
        }
    });
    let estimate = read_estimate(reader)?;
    let block_lists = block_lists(reader)?;
    let grid = reader.counts("grid")?;
    let listed_order = match reader.value("order") {
        Some(Value::Text(_)) => None,
        _ => reader.counts("order")?,
    };
    let auto_weight = match reader.value("weight") {
        Some(Value::Text(text)) => {
            require!(text.eq_ignore_ascii_case("auto"), "weight", "must be 'auto' or a number");
            true
        }
        _ => false,
    };
    let unplaced = unplaced(reader, relaxpar);
    run(&with_fields!(Options {
        lbound: reader.numbers("lbound")?,
        ubound: reader.numbers("ubound")?,
        ray_weights: reader.numbers("ray_weights")?,
        margin: margin(reader)?,
        relaxpar,
        stoprule: stop_rule(reader)?,
        slack: reader.count("slack")?.or(reader.count("stoprule.slack")?),
        x_true: reader.numbers("stoprule.x_true")?.or(reader.numbers("x_true")?),
        callback: callback.as_ref().map(|callback| callback as _),
        progress: progress.as_ref().map(|progress| progress as _),
        skip_history: reader.flag("skip_history")?,
        seed: reader.seed()?,
        rho: reader.number("rho")?,
        shift: match reader.value("shift") {
            Some(Value::Text(text)) if text.eq_ignore_ascii_case("auto") => Some(Shift::Auto),
            Some(Value::Text(text)) if text.eq_ignore_ascii_case("adaptive") => Some(Shift::Adaptive),
            Some(Value::Numbers(_)) => reader.number("shift")?.map(Shift::Fixed),
            Some(_) => {
                return Err(Error::invalid("shift", "must be 'auto', 'adaptive', a number, or an estimate"));
            }
            None => estimate.as_ref().map(Shift::Estimated),
        },
        spectrum: read_search(reader, "eig.")?,
        weights: reader.weights()?,
        damp: reader.number("damp")?.unwrap_or(0.0),
        order: listed_order
            .as_deref()
            .map_or_else(|| named_order(reader), |lines| Ok(Order::Listed(lines)))?,
        views: reader.count("views")?,
        parallel: reader.flag("parallel")?,
        symmetric: reader.flag("symmetric")?,
        kbegin: rounded_up_count(reader, "Kbegin")?,
        thr: reader.number("THR")?,
        nunflag: rounded_up_count(reader, "Nunflag")?,
        restart: reader.count("restart")?,
        tol: reader.number("tol")?,
        blocks: reader.count("blocks")?.map(Blocks::Count).or(block_lists.as_deref().map(Blocks::Listed)),
        mu: reader.number("mu")?,
        weight: if auto_weight { None } else { reader.number("weight")? },
        auto_weight,
        grid: grid.as_deref(),
        known_views: reader.count("known_views")?,
        looks_ahead: false,
        unplaced: &unplaced,
        ..Options::default()
    }))
}

/// The names of the options that are given without the choice that they belong to, such as "r" without the rule psi3.
/// Once a stopping rule is named, the settings of the other rules do not count: scripts keep them all in one struct.
fn unplaced(reader: &Reader<'_>, relaxpar: Relaxation<'_>) -> Vec<&'static str> {
    let mut names = Vec::new();
    if !matches!(relaxpar, Relaxation::Psi3(_)) {
        names.push("r");
    }
    if reader.value("stoprule.type").is_none() {
        names.extend(["stoprule.taudelta", "stoprule.sigma", "stoprule.res_dims", "stoprule.ncp_smooth"]);
    }
    names.retain(|name| reader.value(name).is_some());
    names
}

fn margin(reader: &Reader<'_>) -> Result<Option<Margin>> {
    let wrong = || {
        Error::invalid(
            "margin",
            "must be 'auto', or the pixels on each side: one number, or one for each axis",
        )
    };
    if let Some(Value::Text(text)) = reader.value("margin") {
        return text.eq_ignore_ascii_case("auto").then_some(Some(Margin::Auto)).ok_or_else(wrong);
    }
    match reader.counts("margin")?.as_deref() {
        None => Ok(None),
        Some(&[pixels]) => Ok(Some(Margin::Pixels([pixels; 3]))),
        Some(&[rows, columns]) => Ok(Some(Margin::Pixels([rows, columns, 0]))),
        Some(&[rows, columns, slices]) => Ok(Some(Margin::Pixels([rows, columns, slices]))),
        Some(_) => Err(wrong()),
    }
}

/// Reads a count, rounded up. AIR Tools only compares with it, so any number will do, Inf included.
fn rounded_up_count(reader: &Reader<'_>, name: &str) -> Result<Option<usize>> {
    let value = reader.number(name)?;
    require!(value.is_none_or(|value| !value.is_nan()), name, "is NaN");
    Ok(value.map(|value| value.ceil() as usize))
}

pub fn relaxation(reader: &Reader<'_>) -> Result<Relaxation<'static>> {
    let r = reader.number("r")?;
    let Some(Value::Text(name)) = reader.value("relaxpar") else {
        return Ok(reader.number("relaxpar")?.map_or(Relaxation::Default, Relaxation::Fixed));
    };
    Ok(match name.parse()? {
        Relaxation::Psi3(default) => Relaxation::Psi3(r.unwrap_or(default)),
        rule => rule,
    })
}

fn named_order(reader: &Reader<'_>) -> Result<Order<'static>> {
    let Some(name) = reader.text("order")? else { return Ok(Order::default()) };
    match name.to_ascii_lowercase().as_str() {
        "natural" => Ok(Order::Numbered),
        "spread" => Ok(Order::Spread),
        name => Err(Error::invalid(
            "order",
            format!(
                "'{name}' is not a fixed order; use 'natural', 'spread' or a list. A random order is for randkaczmarz, and gives no error gauge"
            ),
        )),
    }
}

fn block_lists(reader: &Reader<'_>) -> Result<Option<Vec<Vec<usize>>>> {
    let Some(indices) = reader.counts("blocks.indices")? else { return Ok(None) };
    let sizes = reader.needed("blocks.sizes", Reader::counts)?;
    let mut rest = &indices[..];
    let lists: Option<Vec<_>> =
        sizes.iter().map(|&size| rest.split_off(..size).map(<[usize]>::to_vec)).collect();
    require!(
        lists.is_some() && rest.is_empty(),
        "blocks.sizes",
        "must add up to the length of blocks.indices"
    );
    Ok(lists)
}

fn stop_rule(reader: &Reader<'_>) -> Result<StopRule> {
    let name = reader.text("stoprule.type")?.unwrap_or("none");
    let taudelta = check::given("stoprule.taudelta", reader.number("stoprule.taudelta")?, name);
    let sigma = check::given("stoprule.sigma", reader.number("stoprule.sigma")?, name);
    let res_dims = reader.counts("stoprule.res_dims")?;
    let smooth = reader.count("stoprule.ncp_smooth")?.unwrap_or(2);
    Ok(match name.to_ascii_uppercase().as_str() {
        "NONE" => StopRule::None,
        "DP" => StopRule::Discrepancy { taudelta: taudelta? },
        "ME" => StopRule::MonotoneError { taudelta: taudelta? },
        "NCP" => match check::given("stoprule.res_dims", res_dims.as_deref(), name)? {
            [length, rest @ ..] => StopRule::Ncp {
                res_dims: [*length, check::element_count("stoprule.res_dims", rest)?],
                smooth,
            },
            [] => return Err(Error::invalid("stoprule.res_dims", "is empty")),
        },
        "UPRE" => StopRule::Upre { sigma: sigma? },
        "GCV" => StopRule::Gcv,
        "CDP" => StopRule::Cdp { sigma: sigma? },
        "ORACLE" => StopRule::Oracle,
        _ => {
            return Err(Error::invalid(
                "stoprule.type",
                format!(
                    "'{name}' is unknown; use 'none', 'DP', 'ME', 'NCP', 'UPRE', 'GCV', 'CDP' or 'oracle'"
                ),
            ));
        }
    })
}
