//! Splits an order by material, since parts of two materials never share a sheet.

use super::error::Error;
use super::input;
use super::material::Material;
use super::request::{Request, Sheet, Size};

impl Request {
    /// A request for each material of the order, with the sheets that suit it, which may be none.
    ///
    /// A sheet that names no material suits all, and is labelled with each in turn. But if its id
    /// is the name of one, it is of that one.
    pub fn by_material(&self) -> Result<Vec<Self>, Error> {
        input::validate(&self.sheets, &self.order, &self.options)?;
        let mut orders: Vec<Vec<Size>> = Vec::new();
        for size in &self.order {
            let is_alike = |order: &&mut Vec<Size>| {
                let first = &order[0].material;
                first.has_name_of(&size.material) && first.has_thickness_of(&size.material)
            };
            match orders.iter_mut().find(is_alike) {
                Some(order) => order.push(size.clone()),
                None => orders.push(vec![size.clone()]),
            }
        }
        let own_material = |sheet: &Sheet| {
            let by_id = Material { name: Some(sheet.id.clone()), thickness: None };
            let is_named = orders.iter().any(|order| order[0].material.has_name_of(&by_id));
            sheet.material.or(if is_named { &by_id } else { &Material::ANY })
        };
        let materials = Vec::from_iter(self.sheets.iter().map(own_material));
        let request = |order: Vec<Size>| {
            let wanted = &order[0].material;
            let suitable = self.sheets.iter().zip(&materials).filter(|(_, own)| own.suits(wanted));
            let labelled = |(sheet, own): (&Sheet, &Material)| Sheet {
                material: own.or(wanted),
                ..sheet.clone()
            };
            let sheets = Vec::from_iter(suitable.map(labelled));
            if wanted.thickness.is_none() {
                require_one_thickness(&sheets, &order[0])?;
            }
            Ok(Self { sheets, order, options: self.options, method: self.method })
        };
        orders.into_iter().map(request).collect()
    }
}

/// A back that names no thickness would otherwise come out at 6 mm or at 18, as the waste fell.
fn require_one_thickness(sheets: &[Sheet], size: &Size) -> Result<(), Error> {
    let mut known = sheets.iter().filter(|sheet| sheet.material.thickness.is_some());
    let Some(first) = known.next() else { return Ok(()) };
    known.find(|other| !other.material.has_thickness_of(&first.material)).map_or(Ok(()), |other| {
        Err(Error::Input {
            problem: format!(
                "size {} has no thickness, and the thickness differs between sheets {} and {}",
                size.id, first.id, other.id
            ),
            remedy: "Give each size its thickness.",
        })
    })
}
