//! Why an original or a container is not in its place: it is on loan, missing or deaccessioned.
//!
//! The history stores these types as JSON, so the field names must not change.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::date::today;
use super::text::capitalise;

/// The default is that of something in its place. None of this is ever public.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Custody {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub out: Option<Box<Loan>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss: Option<Box<Loss>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loan {
    /// A person or a place.
    pub to: String,
    pub since: Date,
    pub due: Option<Date>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loss {
    pub status: LossStatus,
    pub since: Date,
    pub reason: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LossStatus {
    Missing,
    Deaccessioned,
}

/// Formats a day as `3 March`, with the year unless that is the present one.
pub fn describe_day(day: Date) -> String {
    let format = if day.year() == today().year() {
        "%-d %B"
    } else {
        "%-d %B %Y"
    };
    day.strftime(format).to_string()
}

impl Custody {
    pub fn is_in_place(&self) -> bool {
        self.out.is_none() && self.loss.is_none()
    }

    pub fn has_loss(&self, status: LossStatus) -> bool {
        self.loss.as_ref().is_some_and(|loss| loss.status == status)
    }

    /// Takes the loan and the loss of `outer`, where this has none of its own.
    pub fn inherit(&mut self, outer: &Self) {
        // What has been deaccessioned is no longer in its box.
        if self.out.is_none() && !self.has_loss(LossStatus::Deaccessioned) {
            self.out.clone_from(&outer.out);
        }
        if self.loss.is_none() {
            self.loss.clone_from(&outer.loss);
        }
    }

    /// Returns a sentence such as `Out to the scanning lab since 3 March`, without a full stop.
    pub fn describe(&self) -> Option<String> {
        match (&self.loss, &self.out) {
            (None, None) => None,
            (None, Some(loan)) => Some(capitalise(&loan.describe())),
            (Some(loss), None) => Some(capitalise(&loss.describe())),
            (Some(loss), Some(loan)) => Some(format!(
                "{}; {}",
                capitalise(&loss.describe()),
                loan.describe()
            )),
        }
    }
}

impl Loan {
    pub fn is_overdue(&self) -> bool {
        self.due.is_some_and(|due| due < today())
    }

    /// Whether the other is this loan, perhaps with another due date.
    pub fn is_same(&self, other: &Self) -> bool {
        (&self.to, self.since) == (&other.to, other.since)
    }

    pub fn describe(&self) -> String {
        let start = format!("out to {} since {}", self.to, describe_day(self.since));
        match self.due {
            None => start,
            Some(due) if self.is_overdue() => {
                format!("{start}, overdue since {}", describe_day(due))
            }
            Some(due) => format!("{start}, due {}", describe_day(due)),
        }
    }
}

impl Loss {
    pub fn describe(&self) -> String {
        let day = describe_day(self.since);
        let start = match self.status {
            LossStatus::Missing => format!("missing since {day}"),
            LossStatus::Deaccessioned => format!("deaccessioned on {day}"),
        };
        match &self.reason {
            Some(reason) => format!("{start} ({reason})"),
            None => start,
        }
    }
}

impl LossStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Deaccessioned => "deaccessioned",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        [Self::Missing, Self::Deaccessioned]
            .into_iter()
            .find(|status| status.name() == text)
    }
}

/// The custody of one of a record's containers, as an export carries it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ContainerCustody {
    /// Which of the record's places, from 0.
    pub place: usize,
    /// Which of that place's containers, from 0 for the outermost.
    pub depth: usize,
    pub custody: Custody,
}
