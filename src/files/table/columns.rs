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

/// Defines a constant for each column, and the list of them all, so that none is left out of it.
macro_rules! columns {
    ($($(#[$doc:meta])* $name:ident: $kind:ident = $key:literal
        $(, usual: $usual:literal)? $(, weak: $weak:literal)?;)*) => {
        $($(#[$doc])* pub const $name: Column = Column {
            key: $key,
            kind: ColumnKind::$kind,
            usual: concat!($($usual)?),
            weak: concat!($($weak)?),
        };)*
        /// Every column that a mapping or a layout may name.
        pub const ALL: [&Column; [$($key),*].len()] = [$(&$name),*];
    };
}

columns! {
    /// A code that is unique to its row.
    ID: Text = "id",
        usual: "partid partno partnumber partnr partcode sizeid itemid itemno itemnumber itemcode \
                sheetid code sku ref reference";
    /// Stands in for a missing id, though two rows may both be called "Rail".
    NAME: Text = "name",
        usual: "part partname label item itemname sheet sheetname panel component piece teil \
                bauteil bezeichnung nom nombre",
        weak: "description partdescription desc size pos position no nr #";
    LENGTH: Length = "length",
        usual: "lengths len lgth lg lenght partlength sheetlength panellength cutlength länge \
                laenge longueur largo lengte lunghezza",
        weak: "l long roughlength roughl rghlength lengthrough blanklength rawlength lengthraw \
               rohlänge cuttinglength finishedlength finishlength lengthfinished netlength \
               lengthwgrain lengthwithgrain lengthalonggrain lengthgrain";
    WIDTH: Length = "width",
        usual: "widths wid wdth wd widht partwidth sheetwidth panelwidth cutwidth ripwidth breite \
                largeur ancho breedte larghezza",
        weak: "w b wide larg roughwidth roughw rghwidth widthrough blankwidth rawwidth widthraw \
               rohbreite cuttingwidth finishedwidth finishwidth widthfinished netwidth \
               widthxgrain widthacrossgrain widthcrossgrain";
    THICKNESS: Length = "thickness",
        usual: "thick thk partthickness dicke stärke épaisseur espesor",
        weak: "t nominalthickness roughthickness finishedthickness materialthickness";
    /// Fusion 360's thickness, and the length of a door. It is whichever side has no other column.
    HEIGHT: Length = "height",
        usual: "partheight panelheight sheetheight cutheight hgt ht höhe hoehe hauteur alto \
                altura altezza hoogte wysokość výška высота",
        weak: "h";
    /// Whichever side has no other column, once the height has had its turn.
    DEPTH: Length = "depth",
        usual: "tiefe profondeur profundidad profundidade profondità diepte";
    /// Two or three sides in one cell: `600 x 400`.
    SIZE: Text = "size",
        usual: "sizes dimensions dimension dims cutsize partsize panelsize sheetsize roughsize \
                maße masse abmessung abmessungen zuschnittmaß dimensiones medidas dimensioni \
                misure dimensões afmeting afmetingen wymiary rozměry размер размеры",
        weak: "finishedsize finishsize measurements format";
    DEMAND: Count = "demand",
        usual: "qty quantity quantities qnty quan qtyrequired quantityrequired requiredqty \
                requiredquantity qtyreq qtyreqd qtyneeded quantityneeded orderqty orderquantity \
                qtyordered quantityordered totalqty totalquantity totalpcs totalpieces extqty \
                extendedqty qtytocut cutqty anzahl anz menge stück stückzahl quantité qté \
                cantidad aantal",
        weak: "q pcs pieces count copies required req reqd needed ordered amount number \
               noofpieces numberofpieces numberofparts stk nb nooff";
    VALUE: Money = "value",
        usual: "values partvalue unitvalue wert valeur valor",
        weak: "val price unitprice preis prix precio";
    /// Whether a size is one solid piece or a glued panel.
    MAKE: Text = "make";
    /// The greatest length of a lineal part.
    MAX_LENGTH: Length = "maxlength",
        usual: "maximumlength lengthmax maxlen";
    /// The unit of the bare lengths in its row.
    UNIT: Text = "unit",
        usual: "units uom unitofmeasure einheit",
        weak: "qtyunit qtyuom me mengeneinheit";
    /// Some cutting programs keep the rows that a user has switched off.
    ENABLED: Text = "enabled";
    SPECIES: Text = "species",
        usual: "specie woodspecies holzart";
    GRADE: Text = "grade",
        usual: "partgrade";
    /// What a sheet is made of, or a panel part is to be.
    MATERIAL: Text = "material",
        usual: "materialname sheetmaterial boardmaterial panelmaterial werkstoff matériau",
        weak: "species materialcode materialtype mat board substrate decor dekor";
    /// Whether a row is solid wood, sheet goods, or something else such as hardware.
    MATERIAL_TYPE: Text = "materialtype",
        weak: "type category";
    COST: Money = "cost",
        usual: "price unitcost unitprice sheetcost sheetprice costpersheet pricepersheet preis \
                prix",
        weak: "value";
    STOCK: Count = "stock",
        usual: "instock onhand qtyonhand available qtyavailable stockqty inventory bestand",
        weak: "qty quantity count pcs sheets anzahl menge";
    ROTATE: Text = "rotate",
        usual: "turn canrotate mayrotate canturn mayturn allowrotation rotationallowed rotatable \
                drehbar",
        weak: "rotation";
    GRAIN: Text = "grain",
        usual: "graindirection graindir grained hasgrain maserung fil sensdufil veta";
}
