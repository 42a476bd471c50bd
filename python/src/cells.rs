//! Cells as Python values, and basic Python values as cells.

use gul::internal::{Field, Value, column_of, rows_from};
use gul::{Cell, Date, Entity};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDate, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use crate::buffers;
use crate::errors::Failure;

#[pyclass(frozen, module = "gul._native")]
pub struct Table(pub gul::Table);

#[pymethods]
impl Table {
    fn columns(&self) -> Vec<String> {
        self.0.columns().to_vec()
    }

    fn size(&self) -> usize {
        self.0.rows().len()
    }

    fn rows<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        count: usize,
    ) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        let rows = rows_from(&self.0, start).take(count);
        let values = rows.map(|row| row.fields().map(|field| value_of_field(py, field)));
        values.map(|row| PyTuple::new(py, row.collect::<PyResult<Vec<_>>>()?)).collect()
    }

    fn cells<'py>(
        &self,
        py: Python<'py>,
        column: usize,
        start: usize,
        count: usize,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let rows = rows_from(&self.0, start).take(count);
        rows.map(|row| value_of_field(py, row.field(column))).collect()
    }

    fn buffers<'py>(
        &self,
        py: Python<'py>,
        column: usize,
    ) -> PyResult<Option<buffers::Array<'py>>> {
        buffers::array(py, &column_of(&self.0, column).collect::<Vec<_>>())
    }
}

fn value_of_field<'py>(py: Python<'py>, field: Field<'_>) -> PyResult<Bound<'py, PyAny>> {
    match field {
        Field::Value(Value::String(text)) => text.into_bound_py_any(py),
        Field::Compound(cell) => value_of(py, &cell),
        other => value_of(py, &other.into_cell()),
    }
}

fn values_of<'py>(py: Python<'py>, cells: &[Cell]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    cells.iter().map(|cell| value_of(py, cell)).collect()
}

fn value_of<'py>(py: Python<'py>, cell: &Cell) -> PyResult<Bound<'py, PyAny>> {
    let values = || py.import("gul._values");
    match cell {
        Cell::Null => Ok(py.None().into_bound(py)),
        Cell::Bool(truth) => truth.into_bound_py_any(py),
        Cell::Int(number) => number.into_bound_py_any(py),
        Cell::Float(number) => number.into_bound_py_any(py),
        Cell::String(text) => text.into_bound_py_any(py),
        Cell::Date(date) if date.year() == 0 => values()?.call_method1("day", (date.to_string(),)),
        Cell::Date(date) => {
            PyDate::new(py, date.year().into(), date.month() as u8, date.day() as u8)
                .map(Bound::into_any)
        }
        Cell::List(cells) => PyList::new(py, values_of(py, cells)?).map(Bound::into_any),
        Cell::Record(entity) => attributes_of(py, entity).map(Bound::into_any),
        Cell::Object(entity) => {
            let classes = PyTuple::new(py, entity.classes())?;
            values()?.call_method1("Object", (classes, attributes_of(py, entity)?))
        }
        Cell::Edge(entity) => {
            let label: String = entity.classes().collect();
            values()?.call_method1("Edge", (label, attributes_of(py, entity)?))
        }
        other => other.to_string().into_bound_py_any(py),
    }
}

fn attributes_of<'py>(py: Python<'py>, entity: &Entity) -> PyResult<Bound<'py, PyDict>> {
    let attributes = PyDict::new(py);
    for (label, cell) in entity.attributes() {
        attributes.set_item(label, value_of(py, cell)?)?;
    }
    Ok(attributes)
}

/// For what `gul._values.basic` gives.
pub fn cell_of(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    if value.is_instance_of::<PyBool>() {
        value.extract().map(Cell::Bool)
    } else if value.is_instance_of::<PyInt>() {
        value.extract().map(Cell::Int)
    } else if value.is_instance_of::<PyFloat>() {
        value.extract().map(Cell::Float)
    } else if value.is_instance_of::<PyString>() {
        value.extract().map(Cell::String)
    } else {
        let text: String = value.call_method0("isoformat")?.extract()?;
        let refusal = || Failure::invalid(format!("{text} is not a date")).into();
        Date::parse(&text).map(Cell::Date).ok_or_else(refusal)
    }
}
