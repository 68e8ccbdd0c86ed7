//! The errors and warnings found while reading one row, form or command.

use crate::error::Problem;

#[derive(Clone, Debug, Default)]
pub struct InputProblems {
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

impl InputProblems {
    pub fn add_error(&mut self, column: &str, problem: Problem) {
        self.errors.push(problem.in_column(column));
    }

    pub fn add_warning(&mut self, column: &str, problem: Problem) {
        self.warnings.push(problem.in_column(column));
    }
}
