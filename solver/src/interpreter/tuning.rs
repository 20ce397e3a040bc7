//! The parameters of Z3 that verifiers rely on to steer the search.

use probant_base::Options;

/// Each is `None` until it is set.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    mbqi: Option<bool>,
    eager_threshold: Option<u32>,
    case_split: Option<u32>,
    nonlinear: Option<bool>,
}

impl Tuning {
    /// Takes a [`canonical`] name. A name or a value that means nothing here changes nothing: no answer depends on these.
    pub fn set(&mut self, name: &str, value: &[u8]) {
        let value = String::from_utf8_lossy(value).to_ascii_lowercase();
        let flag = value.parse::<bool>().ok();
        let number = value.parse::<f64>().ok().map(|number| number as u32);
        match name.strip_prefix("smt.").unwrap_or(name) {
            "mbqi" => self.mbqi = flag.or(self.mbqi),
            "qi.eager_threshold" | "qi_eager_threshold" => {
                self.eager_threshold = number.or(self.eager_threshold);
            }
            "case_split" => self.case_split = number.or(self.case_split),
            "arith.nl" | "nl_arith" => self.nonlinear = flag.or(self.nonlinear),
            _ => {}
        }
    }

    pub fn apply(&self, options: &mut Options) {
        options.mbqi = self.mbqi.unwrap_or(true);
        options.eager_threshold = self.eager_threshold;
        options.case_split = self.case_split;
        options.nonlinear = self.nonlinear.unwrap_or(true);
    }
}

/// Z3 ignores the case of a parameter's name, and reads `-` as `_`.
pub fn canonical(name: &[u8]) -> String {
    String::from_utf8_lossy(name).to_ascii_lowercase().replace('-', "_")
}
