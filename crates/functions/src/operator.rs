//! The operators of arithmetic, which are functions with a symbol for a name.

use std::sync::LazyLock;

use gul_value::Float;

use crate::Function;
use crate::overload::{Fault, Outcome, Overload, binary, unary};

/// An operator of arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// `+`, which also joins two strings.
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which gives a float.
    Divide,
    /// `%`, with the sign of its left side.
    Remainder,
}

static OPERATORS: LazyLock<[Function; 5]> = LazyLock::new(|| {
    let mut add = on_numbers(|a, b| exact(BinaryOp::Add, a, b), |a, b| a + b);
    add.push(binary(|a: &str, b: &str| [a, b].concat()));
    let subtract = on_numbers(|a, b| exact(BinaryOp::Subtract, a, b), |a, b| a - b);
    let multiply = on_numbers(|a, b| exact(BinaryOp::Multiply, a, b), |a, b| a * b);
    let quotient = |a: f64, b: f64| if b == 0.0 { Err(Fault::DivisionByZero) } else { Ok(a / b) };
    let remainder = on_numbers(
        |a, b| BinaryOp::Remainder.on_ints(a, b).ok_or(Fault::DivisionByZero),
        |a, b| if b == 0.0 { Err(Fault::DivisionByZero) } else { Ok(a % b) },
    );
    let divide = on_numbers(move |a, b| quotient(a as f64, b as f64), quotient);
    [
        Function::new("+", "two numbers or two strings", add),
        Function::new("-", "two numbers", subtract),
        Function::new("*", "two numbers", multiply),
        Function::new("/", "two numbers", divide),
        Function::new("%", "two numbers", remainder),
    ]
});

impl BinaryOp {
    /// What it does.
    #[inline]
    pub fn function(self) -> &'static Function {
        &OPERATORS[self as usize]
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        self.function().name()
    }

    /// The result for two integers, if it is an integer that fits.
    #[inline]
    pub fn on_ints(self, left: i64, right: i64) -> Option<i64> {
        match self {
            BinaryOp::Add => left.checked_add(right),
            BinaryOp::Subtract => left.checked_sub(right),
            BinaryOp::Multiply => left.checked_mul(right),
            BinaryOp::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
            BinaryOp::Divide => None,
        }
    }
}

/// Unary minus.
pub fn negation() -> &'static Function {
    static NEGATION: LazyLock<Function> = LazyLock::new(|| {
        let overloads = [
            unary(|n: &i64| n.checked_neg().ok_or(Fault::Overflow)).sql("try_subtract(0L, #0)"),
            unary(|x: &Float| -x.get()).sql("-#0"),
        ];
        Function::new("-", "a number", overloads)
    });
    &NEGATION
}

#[inline]
fn exact(operator: BinaryOp, left: i64, right: i64) -> Result<i64, Fault> {
    operator.on_ints(left, right).ok_or(Fault::Overflow)
}

/// An int that meets a float is taken as a float.
fn on_numbers<I: Outcome, F: Outcome>(
    ints: impl Fn(i64, i64) -> I + Copy + Send + Sync + 'static,
    floats: impl Fn(f64, f64) -> F + Copy + Send + Sync + 'static,
) -> Vec<Overload> {
    vec![
        binary(move |&a: &i64, &b: &i64| ints(a, b)),
        binary(move |a: &Float, b: &Float| floats(a.get(), b.get())),
        binary(move |&a: &i64, b: &Float| floats(a as f64, b.get())),
        binary(move |a: &Float, &b: &i64| floats(a.get(), b as f64)),
    ]
}
