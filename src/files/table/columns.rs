//! The columns that lists have, and the names that people give them.

/// What the cells of a column contain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnKind {
    Text,
    Length,
    Count,
    Money,
}

/// A column that a list may have, and the headings that name it. A heading that is the `key` beats
/// one of the `usual` names, which beats a `weak` one. The names are in lower case with no spaces
/// inside them, and a space separates one from the next.
pub struct Column {
    pub key: &'static str,
    pub kind: ColumnKind,
    pub usual: &'static str,
    pub weak: &'static str,
}

/// Every column that a mapping or a layout may name.
pub const ALL: [&Column; 22] = [
    &ID,
    &NAME,
    &LENGTH,
    &WIDTH,
    &THICKNESS,
    &HEIGHT,
    &DEPTH,
    &SIZE,
    &DEMAND,
    &VALUE,
    &MAKE,
    &MAX_LENGTH,
    &UNIT,
    &ENABLED,
    &SPECIES,
    &GRADE,
    &MATERIAL,
    &MATERIAL_TYPE,
    &COST,
    &STOCK,
    &ROTATE,
    &GRAIN,
];

/// A code that is unique to its row.
pub const ID: Column = Column {
    key: "id",
    kind: ColumnKind::Text,
    usual: "partid partno partnumber partnr partcode sizeid itemid itemno itemnumber itemcode \
            sheetid code sku ref reference",
    weak: "",
};

/// Stands in for a missing id, though two rows may both be called "Rail".
pub const NAME: Column = Column {
    key: "name",
    kind: ColumnKind::Text,
    usual: "part partname label item itemname sheet sheetname panel component piece teil bauteil \
            bezeichnung nom nombre",
    weak: "description partdescription desc size pos position no nr #",
};

pub const LENGTH: Column = Column {
    key: "length",
    kind: ColumnKind::Length,
    usual: "lengths len lgth lg lenght partlength sheetlength panellength cutlength länge laenge longueur \
            largo lengte lunghezza",
    weak: "l long roughlength roughl rghlength lengthrough blanklength rawlength lengthraw rohlänge \
           cuttinglength finishedlength finishlength lengthfinished netlength lengthwgrain \
           lengthwithgrain lengthalonggrain lengthgrain",
};

pub const WIDTH: Column = Column {
    key: "width",
    kind: ColumnKind::Length,
    usual: "widths wid wdth wd widht partwidth sheetwidth panelwidth cutwidth ripwidth breite largeur \
            ancho breedte larghezza",
    weak: "w b wide larg roughwidth roughw rghwidth widthrough blankwidth rawwidth widthraw rohbreite \
           cuttingwidth finishedwidth finishwidth widthfinished netwidth widthxgrain \
           widthacrossgrain widthcrossgrain",
};

pub const THICKNESS: Column = Column {
    key: "thickness",
    kind: ColumnKind::Length,
    usual: "thick thk partthickness dicke stärke épaisseur espesor",
    weak: "t nominalthickness roughthickness finishedthickness materialthickness",
};

/// Fusion 360's thickness, and the length of a door. It is whichever side has no other column.
pub const HEIGHT: Column = Column {
    key: "height",
    kind: ColumnKind::Length,
    usual: "partheight panelheight sheetheight cutheight hgt ht höhe hoehe hauteur alto altura \
            altezza hoogte wysokość výška высота",
    weak: "h",
};

/// Whichever side has no other column, once the height has had its turn.
pub const DEPTH: Column = Column {
    key: "depth",
    kind: ColumnKind::Length,
    usual: "tiefe profondeur profundidad profundidade profondità diepte",
    weak: "",
};

/// Two or three sides in one cell: `600 x 400`.
pub const SIZE: Column = Column {
    key: "size",
    kind: ColumnKind::Text,
    usual: "sizes dimensions dimension dims cutsize partsize panelsize sheetsize roughsize maße \
            masse abmessung abmessungen zuschnittmaß dimensiones medidas dimensioni misure \
            dimensões afmeting afmetingen wymiary rozměry размер размеры",
    weak: "finishedsize finishsize measurements format",
};

pub const DEMAND: Column = Column {
    key: "demand",
    kind: ColumnKind::Count,
    usual: "qty quantity quantities qnty quan qtyrequired quantityrequired requiredqty \
            requiredquantity qtyreq qtyreqd qtyneeded quantityneeded orderqty orderquantity \
            qtyordered quantityordered totalqty totalquantity totalpcs totalpieces extqty extendedqty \
            qtytocut cutqty anzahl anz menge stück stückzahl quantité qté cantidad aantal",
    weak: "q pcs pieces count copies required req reqd needed ordered amount number noofpieces \
           numberofpieces numberofparts stk nb nooff",
};

pub const VALUE: Column = Column {
    key: "value",
    kind: ColumnKind::Money,
    usual: "values partvalue unitvalue wert valeur valor",
    weak: "val price unitprice preis prix precio",
};

/// Whether a size is one solid piece or a glued panel.
pub const MAKE: Column = Column { key: "make", kind: ColumnKind::Text, usual: "", weak: "" };

/// The greatest length of a lineal part.
pub const MAX_LENGTH: Column = Column {
    key: "maxlength",
    kind: ColumnKind::Length,
    usual: "maximumlength lengthmax maxlen",
    weak: "",
};

/// The unit of the bare lengths in its row.
pub const UNIT: Column = Column {
    key: "unit",
    kind: ColumnKind::Text,
    usual: "units uom unitofmeasure einheit",
    weak: "qtyunit qtyuom me mengeneinheit",
};

/// Some cutting programs keep the rows that a user has switched off.
pub const ENABLED: Column = Column { key: "enabled", kind: ColumnKind::Text, usual: "", weak: "" };

pub const SPECIES: Column = Column {
    key: "species",
    kind: ColumnKind::Text,
    usual: "specie woodspecies holzart",
    weak: "",
};

pub const GRADE: Column =
    Column { key: "grade", kind: ColumnKind::Text, usual: "partgrade", weak: "" };

/// What a sheet is made of, or a panel part is to be.
pub const MATERIAL: Column = Column {
    key: "material",
    kind: ColumnKind::Text,
    usual: "materialname sheetmaterial boardmaterial panelmaterial werkstoff matériau",
    weak: "species materialcode materialtype mat board substrate decor dekor",
};

/// Whether a row is solid wood, sheet goods, or something else such as hardware.
pub const MATERIAL_TYPE: Column =
    Column { key: "materialtype", kind: ColumnKind::Text, usual: "", weak: "type category" };

pub const COST: Column = Column {
    key: "cost",
    kind: ColumnKind::Money,
    usual: "price unitcost unitprice sheetcost sheetprice costpersheet pricepersheet preis prix",
    weak: "value",
};

pub const STOCK: Column = Column {
    key: "stock",
    kind: ColumnKind::Count,
    usual: "instock onhand qtyonhand available qtyavailable stockqty inventory bestand",
    weak: "qty quantity count pcs sheets anzahl menge",
};

pub const ROTATE: Column = Column {
    key: "rotate",
    kind: ColumnKind::Text,
    usual: "turn canrotate mayrotate canturn mayturn allowrotation rotationallowed rotatable drehbar",
    weak: "rotation",
};

pub const GRAIN: Column = Column {
    key: "grain",
    kind: ColumnKind::Text,
    usual: "graindirection graindir grained hasgrain maserung fil sensdufil veta",
    weak: "",
};
