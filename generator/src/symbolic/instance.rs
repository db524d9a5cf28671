//! The one Symbolica instance that its licence allows on a machine, and the symbols we give it.

use std::{fs::File, io, marker::PhantomData, path::PathBuf, thread, time::Duration};

use heatproof_problems::tree::{Comparison, Function};
use symbolica::{
    atom::{Atom, AtomCore, AtomView, NamespacedSymbol, Symbol, SymbolBuilder},
    transcendental,
};

use crate::error::Error;

/// The right to call Symbolica. It cannot leave the thread that made it.
///
/// Symbolica sorts by the order in which symbols were made, so they are all made here, in one
/// order: a case's code must not depend on the cases derived before it.
pub struct Instance {
    pub coordinates: [Symbol; 3],
    pub time: Symbol,
    pub functions: [(Function, Symbol); 15],
    pub sec: Symbol,
    pub sech: Symbol,
    pub atan2: Symbol,
    pub min: Symbol,
    pub max: Symbol,
    pub comparisons: [(Comparison, Symbol); 2],
    /// The identity, which hides its argument from Symbolica's rules for powers.
    pub hold: Symbol,
    /// Its argument, or a tiny number in place of zero.
    pub nonzero: Symbol,
    pub normal: [Symbol; 3],
    one_thread: PhantomData<*const ()>,
}

impl Instance {
    /// Starts Symbolica, once no other generator on this machine runs. Call it once.
    pub fn start(on_wait: impl FnOnce()) -> Result<Self, Error> {
        let path = lock_path();
        take_turn(&path, on_wait).map_err(|cause| Error::io("lock", &path, cause))?;

        let plain = |name| builder(name).build().expect("the name is new");
        let comparisons =
            [(Comparison::Less, plain("less")), (Comparison::LessOrEqual, plain("less_or_equal"))];
        let less = comparisons[0].1;
        let if_less = move |left: AtomView, right: AtomView, then: i32, otherwise: i32| {
            Symbol::IF.call((less.call((left, right)), then, otherwise))
        };
        // Symbolica's own exp would merge exp(x)·exp(t) into a factor of both x and t.
        let exp = expandable("exp", 1, |call, _, _| call.to_owned());
        let abs = derivable("abs", move |_, arguments, _| {
            if_less(arguments[0], Atom::zero().as_view(), -1, 1)
        });
        Ok(Self {
            coordinates: ["x", "y", "z"].map(plain),
            time: plain("t"),
            functions: [
                (Function::Exp, exp),
                (Function::Abs, abs),
                (Function::Log, Symbol::LOG),
                (Function::Sin, Symbol::SIN),
                (Function::Cos, Symbol::COS),
                (Function::Tan, transcendental::tan()),
                (Function::Sinh, transcendental::sinh()),
                (Function::Cosh, transcendental::cosh()),
                (Function::Tanh, transcendental::tanh()),
                (Function::Asin, transcendental::asin()),
                (Function::Acos, transcendental::acos()),
                (Function::Atan, transcendental::atan()),
                (Function::Asinh, transcendental::asinh()),
                (Function::Erf, error_function("erf", 0, 1, exp)),
                (Function::Erfc, error_function("erfc", 1, -1, exp)),
            ],
            sec: transcendental::sec(),
            sech: transcendental::sech(),
            atan2: derivable("atan2", |_, pair, index| {
                let [y, x] = [pair[0], pair[1]].map(|side| side.to_owned());
                let radius_squared = x.pow(2) + y.pow(2);
                (if index == 0 { x } else { -y }) / radius_squared
            }),
            min: derivable("min", move |_, pair, index| {
                if_less(pair[0], pair[1], (index == 0).into(), (index == 1).into())
            }),
            max: derivable("max", move |_, pair, index| {
                if_less(pair[1], pair[0], (index == 0).into(), (index == 1).into())
            }),
            comparisons,
            hold: derivable("hold", |_, _, _| Atom::one()),
            nonzero: plain("nonzero"),
            normal: ["nx", "ny", "nz"].map(plain),
            one_thread: PhantomData,
        })
    }

    /// The symbols of the first `count` parameters. They go by place, not by the user's names.
    pub fn parameters(&self, count: usize) -> Vec<Symbol> {
        let symbol = |index| builder(&format!("p{index}")).build();
        (0..count).map(|index| symbol(index).expect("the name is plain")).collect()
    }

    /// A square root has none: it is a power.
    pub fn symbol(&self, function: Function) -> Option<Symbol> {
        self.functions.iter().find(|pair| pair.0 == function).map(|pair| pair.1)
    }

    pub fn comparison(&self, comparison: Comparison) -> Symbol {
        let known = self.comparisons.iter().find(|pair| pair.0 == comparison);
        known.expect("each comparison has a symbol").1
    }

    pub fn function(&self, symbol: Symbol) -> Option<Function> {
        let known = self.functions.iter().find(|pair| pair.1 == symbol);
        known.map(|pair| pair.0)
    }
}

fn builder(name: &str) -> SymbolBuilder {
    SymbolBuilder::new(NamespacedSymbol::parse(&format!("heatproof::our_{name}")))
}

/// A function whose derivative by one argument is `rule(call, arguments, index)`.
fn derivable(
    name: &str,
    rule: impl Fn(AtomView, &[AtomView], usize) -> Atom + Send + Sync + 'static,
) -> Symbol {
    with_rule(name, rule).build().expect("the name is new")
}

fn with_rule(
    name: &str,
    rule: impl Fn(AtomView, &[AtomView], usize) -> Atom + Send + Sync + 'static,
) -> SymbolBuilder {
    builder(name).with_derivative_function(move |call, index, derivative| {
        if let AtomView::Fun(function) = call {
            **derivative = rule(call, &function.iter().collect::<Vec<_>>(), index);
        }
    })
}

/// A function of one argument that also knows its value at zero, which a series needs.
fn expandable(
    name: &str,
    at_zero: i32,
    rule: impl Fn(AtomView, &[AtomView], usize) -> Atom + Send + Sync + 'static,
) -> Symbol {
    let function = with_rule(name, rule).with_normalization_function(move |call, value| {
        if matches!(call, AtomView::Fun(call) if call.iter().all(|argument| argument.is_zero())) {
            **value = Atom::num(at_zero);
        }
    });
    function.build().expect("the name is new")
}

/// `at_zero` + `sign` · erf, with our exp in its derivative.
fn error_function(name: &str, at_zero: i32, sign: i32, exp: Symbol) -> Symbol {
    expandable(name, at_zero, move |_, arguments, _| {
        let scale = Atom::var(Symbol::PI).pow(Atom::num((-1, 2))) * (2 * sign);
        scale * exp.call(-arguments[0].pow(2))
    })
}

/// One path for every user, whatever their TMPDIR.
fn lock_path() -> PathBuf {
    let shared = PathBuf::from("/tmp");
    let folder = if cfg!(unix) && shared.is_dir() { shared } else { std::env::temp_dir() };
    folder.join("heatproof-gen.lock")
}

fn take_turn(path: &std::path::Path, on_wait: impl FnOnce()) -> io::Result<()> {
    // Reading is enough to lock, and is all that another user's file allows.
    let file = File::create_new(path).or_else(|_| File::open(path))?;
    if file.try_lock().is_err() {
        on_wait();
        file.lock()?;
        // The other process let go while exiting: let it finish.
        thread::sleep(Duration::from_millis(50));
    }
    // Symbolica runs until this process ends, so the lock must last as long.
    std::mem::forget(file);
    Ok(())
}
