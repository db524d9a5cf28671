//! The functions that an emitted file should have, and their values in the loaded case.

use heatproof_problems::tree::{Definition, Kind, Place, Role};
use heatproof_problems::{Case, Condition, Face, Feature, Field, Point};

/// The boundary parts whose names are not those in their functions.
const RENAMED: [(&str, &str); 5] = [
    ("Space", "space_"),
    (r#"*/ """ $ \ é"#, "unnamed"),
    ("a-b", "a_b"),
    ("A b", "a_b_"),
    ("hot side", "hot_side"),
];

/// One function of an emitted file.
pub struct Call {
    pub name: String,
    /// The face, if the function is `neumann`.
    pub face: Option<Face>,
    pub takes_time: bool,
    pub takes_normal: bool,
    pub takes_material: bool,
    /// 0 for a scalar, 1 for a vector, 2 for a matrix.
    pub rank: u32,
    meaning: Meaning,
}

#[derive(Clone, Copy)]
enum Meaning {
    Exact,
    Gradient,
    Field(Field),
    /// The g of a part, with the field that holds g + σu_∞.
    Flux(usize, Field),
    Ambient(usize),
    /// The datum with this number, of a case with its own equations.
    Derived(usize),
}

/// Everything that a function may be given.
#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub point: Point,
    pub time: f64,
    pub normal: Point,
    /// The zone of the loaded case, which is also the place among the material constants.
    pub zone: usize,
}

pub fn has_groups(case: &Definition) -> bool {
    case.materials.iter().any(|material| matches!(material.place, Place::Group(_)))
}

pub fn calls(case: &Definition, loaded: &Case) -> Vec<Call> {
    if let Some(system) = &case.system {
        let call = |(index, name): (usize, String)| {
            let role = system.data[index].role;
            Call {
                takes_normal: matches!(role, Role::Condition(part)
                    if !matches!(case.boundary[part].place, Place::Face(_))),
                rank: (role == Role::Gradient).into(),
                ..Call::new(case, &name.replace('-', "_"), Meaning::Derived(index), 0)
            }
        };
        return loaded.derived_names().into_iter().enumerate().map(call).collect();
    }
    let has = |feature| case.features().contains(&feature);
    let field = |name, field, rank| Call::new(case, name, Meaning::Field(field), rank);
    let optional = [
        (!has(Feature::Steady), field("initial", Field::Initial, 0)),
        (has(Feature::Capacity), field("capacity", Field::Capacity, 0)),
        (has(Feature::Advection), field("advection", Field::Advection, 1)),
        (case.has_exact(), Call::new(case, "exact", Meaning::Exact, 0)),
        (case.has_exact(), Call::new(case, "gradient", Meaning::Gradient, 1)),
    ];
    let mut calls = vec![
        field("source", Field::Source, 0),
        field("diffusion", Field::Diffusion, 2),
        field("reaction", Field::Reaction, 0),
    ];
    calls.extend(optional.into_iter().filter(|own| own.0).map(|own| own.1));
    calls.extend((0..case.boundary.len()).flat_map(|part| calls_of_part(case, part)));
    calls
}

fn calls_of_part(case: &Definition, part: usize) -> Vec<Call> {
    let own = &case.boundary[part].name[..];
    let suffix = RENAMED.iter().find(|pair| pair.0 == own).map_or(own, |pair| pair.1);
    let call = |stem: &str, meaning| match suffix {
        "" => Call::new(case, stem, meaning, 0),
        _ => Call::new(case, &format!("{stem}_{suffix}"), meaning, 0),
    };
    let natural = match case.condition(part) {
        Condition::Dirichlet { value, .. } => {
            return vec![call("dirichlet", Meaning::Field(value))];
        }
        Condition::Natural(natural) => natural,
    };
    let flux = Meaning::Flux(part, natural.supply);
    match (natural.transfer, natural.supply) {
        (Some(transfer), _) => vec![
            call("robin", flux),
            call("transfer", Meaning::Field(transfer)),
            call("ambient", Meaning::Ambient(part)),
        ],
        (_, Field::Flux(face)) if !case.features().contains(&Feature::Mesh) => {
            vec![Call { face: Some(face), ..Call::new(case, "neumann", flux, 0) }]
        }
        _ => vec![call("neumann", flux)],
    }
}

impl Call {
    fn new(case: &Definition, name: &str, meaning: Meaning, rank: u32) -> Self {
        let stem = name.split('_').next().unwrap();
        let is_constant = ["initial", "diffusion", "capacity", "advection", "transfer"];
        let takes_material = match stem {
            "advection" | "transfer" | "ambient" => false,
            "dirichlet" | "neumann" | "robin" => case.has_exact(),
            _ => true,
        };
        Self {
            name: name.to_owned(),
            face: None,
            takes_time: case.final_time.is_some() && !is_constant.contains(&stem),
            takes_normal: matches!(meaning, Meaning::Flux(part, _)
                if !matches!(case.boundary[part].place, Place::Face(_))),
            takes_material: takes_material && has_groups(case),
            rank,
            meaning,
        }
    }

    /// Its name in a file that has no `neumann`.
    pub fn title(&self) -> String {
        self.face.map_or(self.name.clone(), |face| format!("{}_{face}", self.name))
    }

    pub fn truth(&self, definition: &Definition, case: &Case, sample: Sample) -> Vec<f64> {
        let Sample { point, time, normal, zone } = sample;
        let field = |field| case.problem().field_in(zone, field).evaluate(&[point], time);
        let exact = || case.exact_in(zone).unwrap().evaluate(&[point], time);
        let parameters: Vec<_> = case.parameters().iter().map(|pair| pair.1).collect();
        let robin = |part: usize| match &definition.boundary[part].kind {
            Kind::Natural { robin: Some(both), .. } => {
                both.each_ref().map(|entry| entry.expr.value(point, time, &parameters))
            }
            _ => [0.0; 2],
        };
        match self.meaning {
            Meaning::Exact => exact()[..1].to_vec(),
            Meaning::Gradient => exact()[1..].to_vec(),
            Meaning::Field(own) => field(own),
            Meaning::Derived(index) => {
                case.derived(&case.derived_names()[index], normal).unwrap().evaluate(&[point], time)
            }
            Meaning::Ambient(part) => vec![robin(part)[1]],
            Meaning::Flux(part, supply) => {
                let (supply, [transfer, ambient]) = (field(supply), robin(part));
                let across: f64 = supply[1..].iter().zip(normal).map(|(own, n)| own * n).sum();
                vec![supply[0] + across - transfer * ambient]
            }
        }
    }
}
