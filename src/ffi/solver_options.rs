//! From named options to a solver's.

use super::estimate::read_estimate;
use super::options::Value;
use super::reader::Reader;
use super::spectrum::read_search;
use crate::error::require;
use crate::solver::{Blocks, Options, Order, Progress, Relaxation, Shift, StopRule};
use crate::{Error, Result, check};

/// Reads every option of a solver, and passes them to `run`, which should first read any of its own and finish.
pub fn with_options<R>(reader: &Reader<'_>, run: impl FnOnce(&Options<'_>) -> Result<R>) -> Result<R> {
    let relaxpar_function =
        if let Some(Value::Function(function)) = reader.value("relaxpar") { Some(*function) } else { None };
    let relaxpar_of = relaxpar_function.map(|function| {
        move |row: usize| {
            let mut omega = [f64::NAN];
            function.call("relaxpar", &[row as f64], &mut omega).map(|()| omega[0])
        }
    });
    let callback = reader.callback()?.map(|callback| move |k: usize, x: &[f64]| callback.call(k, x));
    let progress = reader.function("progress")?.map(|function| {
        move |now: Progress| {
            function.call(
                "progress",
                &[now.iteration as f64, now.limit as f64, now.resnorm, now.relaxpar.unwrap_or(f64::NAN)],
                &mut [],
            )
        }
    });
    let (estimate, lists, grid) = (read_estimate(reader)?, block_lists(reader)?, reader.counts("grid")?);
    let listed =
        if let Some(Value::Text(_)) = reader.value("order") { None } else { reader.counts("order")? };
    run(&Options {
        lbound: reader.numbers("lbound")?,
        ubound: reader.numbers("ubound")?,
        relaxpar: relaxpar_of
            .as_ref()
            .map_or_else(|| relaxation(reader), |function| Ok(Relaxation::Function(function)))?,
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
            Some(Value::Numbers(_)) => reader.number("shift")?.map(Shift::Fixed),
            Some(_) => return Err(Error::invalid("shift", "must be 'auto', a number, or an estimate")),
            None => estimate.as_ref().map(Shift::Estimated),
        },
        spectrum: read_search(reader, "eig.")?,
        weights: reader.weights()?,
        damp: reader.number("damp")?.unwrap_or(0.0),
        order: listed.as_deref().map_or_else(|| named_order(reader), |lines| Ok(Order::Listed(lines)))?,
        views: reader.count("views")?,
        parallel: reader.flag("parallel")?,
        symmetric: reader.flag("symmetric")?,
        kbegin: at_least(reader, "Kbegin")?,
        thr: reader.number("THR")?,
        nunflag: at_least(reader, "Nunflag")?,
        restart: reader.count("restart")?,
        tol: reader.number("tol")?,
        blocks: reader.count("blocks")?.map(Blocks::Count).or(lists.as_deref().map(Blocks::Listed)),
        mu: reader.number("mu")?,
        weight: reader.number("weight")?,
        grid: grid.as_deref(),
        ..Options::default()
    })
}

/// A count that AIR Tools only compares with, so that any number will do, Inf included.
fn at_least(reader: &Reader<'_>, name: &str) -> Result<Option<usize>> {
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
    match reader.text("order")?.unwrap_or("natural").to_ascii_lowercase().as_str() {
        "natural" => Ok(Order::Natural),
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
    let (sizes, mut rest) = (reader.needed("blocks.sizes", Reader::counts)?, &indices[..]);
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
    let (taudelta, sigma) = (reader.number("stoprule.taudelta")?, reader.number("stoprule.sigma")?);
    let (res_dims, smooth) =
        (reader.counts("stoprule.res_dims")?, reader.count("stoprule.ncp_smooth")?.unwrap_or(2));
    let name = reader.text("stoprule.type")?.unwrap_or("none");
    let (taudelta, sigma) =
        (check::given("stoprule.taudelta", taudelta, name), check::given("stoprule.sigma", sigma, name));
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
