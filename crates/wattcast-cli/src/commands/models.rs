use clap::Args;
use wattcast::Result;
use wattcast::models::catalogue::{self, Entry};

use crate::{model, output};

#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  wattcast models\n  wattcast models boosting")]
pub(crate) struct Arguments {
    /// The model whose settings to list
    #[arg(value_parser = model::names(), hide_possible_values = true)]
    name: Option<String>,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        match self.name {
            Some(name) => output::print(settings(catalogue::entry(&name)?)),
            None => output::print(listed(
                catalogue::entries().map(|it| (it.name(), it.summary().into())),
            )),
        }
    }
}

fn settings(entry: &Entry) -> String {
    let rows = entry.settings().map(|setting| {
        let tuned = if setting.is_tuned() { "; `tune` searches it" } else { "" };
        (setting.key(), format!("{} [default: {}{tuned}]", setting.help(), setting.default()))
    });
    let list = Some(listed(rows)).filter(|list| !list.is_empty());
    let list =
        list.map_or("It has no settings.".into(), |list| format!("Settings, for --set:\n{list}"));
    format!("{}: {}\n\n{list}", entry.name(), entry.summary())
}

fn listed(rows: impl Iterator<Item = (&'static str, String)>) -> String {
    let rows: Vec<_> = rows.collect();
    let width = rows.iter().map(|(name, _)| name.len()).fold(0, usize::max);
    rows.iter().map(|(name, text)| format!("{name:width$}  {text}")).collect::<Vec<_>>().join("\n")
}
