//! What both versions share: sections, and values that may be text or binary.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{ElementBlock, Msh, PhysicalGroup};
use crate::error::quoted;
use crate::scanner::Scanner;
use crate::{Error, ErrorKind, text};

const SAVE_AGAIN: &str = "save it again with `gmsh FILE -save -format msh41`";

pub(super) struct Reader<'a> {
    pub(super) scanner: Scanner<'a>,
    pub(super) binary: Option<Binary>,
    pub(super) mesh: Msh,
    node_of_tag: HashMap<u64, u32>,
    /// By dimension and entity tag.
    pub(super) groups_of_entity: HashMap<(usize, i32), Vec<i32>>,
    /// The entities between partitions, which are no part of the model.
    pub(super) cuts: HashSet<(usize, i32)>,
    names: BTreeMap<(usize, i32), Option<String>>,
}

#[derive(Clone, Copy)]
pub(super) struct Binary {
    is_big_endian: bool,
    has_short_sizes: bool,
}

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub(super) dimension: usize,
    pub(super) corners: usize,
    pub(super) nodes: usize,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Msh, Error> {
    let mut probe = Scanner::new(bytes);
    let is_binary = probe.skip_past(b"$MeshFormat").is_ok()
        && probe.next_word().and(probe.next_word()) == Some(b"1");
    let text = (!is_binary).then(|| text::decode(bytes));
    let mut reader = Reader {
        scanner: Scanner::new(text.as_ref().map_or(bytes, |text| text.as_bytes())),
        binary: None,
        mesh: Msh::default(),
        node_of_tag: HashMap::new(),
        groups_of_entity: HashMap::new(),
        cuts: HashSet::new(),
        names: BTreeMap::new(),
    };
    reader.sections()?;
    Ok(reader.finish())
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<(), Error> {
        let (mut version, mut has_elements) = (None, false);
        while let Some(word) = self.scanner.next_word() {
            let name = word.strip_prefix(b"$").and_then(|name| str::from_utf8(name).ok());
            let expected =
                if version.is_some() { "a section such as `$Nodes`" } else { "`$MeshFormat`" };
            let name = name.ok_or_else(|| self.scanner.unexpected(expected, word))?;
            self.scanner.rest_of_line();
            has_elements |= name == "Elements";
            match (name, version) {
                ("MeshFormat", None) => version = Some(self.format()?),
                ("PhysicalNames", Some(_)) => self.physical_names()?,
                ("Nodes", Some(2)) => self.nodes_v2()?,
                ("Elements", Some(2)) => self.elements_v2()?,
                ("Entities", Some(4)) => self.entities_v4(false)?,
                ("Nodes", Some(4)) => self.nodes_v4()?,
                ("Elements", Some(4)) => self.elements_v4()?,
                ("NOD", None) => {
                    return Err(self.unsupported("this is MSH version 1".into(), SAVE_AGAIN));
                }
                ("ParametricNodes", _) => {
                    return Err(self.unsupported("the nodes are parametric".into(), SAVE_AGAIN));
                }
                ("PartitionedEntities", Some(4)) => self.partitioned_entities_v4()?,
                ("Comments", _) | (_, Some(_)) => {
                    self.scanner.skip_past(format!("$End{name}").as_bytes())?;
                    continue;
                }
                (_, None) => return Err(self.scanner.unexpected(expected, word)),
            }
            self.scanner.keyword(&format!("$End{name}"))?;
        }
        if has_elements {
            Ok(())
        } else {
            Err(self.scanner.locate(Error::truncated("there is no `$Elements` section")))
        }
    }

    /// Returns the major version.
    fn format(&mut self) -> Result<u8, Error> {
        let version = match self.scanner.word("the version")? {
            b"2" | b"2.0" | b"2.1" | b"2.2" => 2,
            b"4.1" => 4,
            other => {
                let cause = format!(
                    "MSH version {} is not read, only 2.2 and 4.1",
                    quoted(&String::from_utf8_lossy(other))
                );
                return Err(self.unsupported(cause, SAVE_AGAIN));
            }
        };
        let file_type: u8 = self.scanner.integer("0 for text or 1 for binary")?;
        let data_size: u8 = self.scanner.integer("the data size")?;
        self.scanner.rest_of_line();
        match (file_type, data_size, version) {
            (0, ..) => return Ok(version),
            (1, 8, _) | (1, 4, 4) => self.scanner.set_binary(),
            _ => {
                return Err(self.scanner.malformed(format!(
                    "file type {file_type} with data size {data_size} is unknown"
                )));
            }
        }
        let is_big_endian = match self.scanner.raw("the byte-order mark")? {
            [1, 0, 0, 0] => false,
            [0, 0, 0, 1] => true,
            _ => return Err(self.scanner.malformed("the byte-order mark is damaged")),
        };
        self.binary = Some(Binary { is_big_endian, has_short_sizes: data_size == 4 });
        Ok(version)
    }

    fn physical_names(&mut self) -> Result<(), Error> {
        let count = self.scanner.integer("the number of names")?;
        for _ in 0..self.scanner.fitting(count, 5, "names")? {
            let group =
                (self.scanner.integer("a dimension")?, self.scanner.integer("a physical tag")?);
            let name = String::from_utf8_lossy(self.scanner.rest_of_line());
            // MED pads names with spaces.
            self.names.insert(group, Some(name.trim_matches('"').trim().to_owned()));
        }
        Ok(())
    }

    fn finish(mut self) -> Msh {
        for block in &self.mesh.blocks {
            block
                .groups
                .iter()
                .for_each(|&tag| _ = self.names.entry((block.dimension, tag)).or_default());
        }
        let groups = self.names.into_iter().map(|((dimension, tag), name)| PhysicalGroup {
            dimension,
            tag,
            name,
        });
        Msh { groups: groups.collect(), ..self.mesh }
    }

    fn unsupported(&self, cause: String, remedy: &str) -> Error {
        self.scanner.locate(Error::new(ErrorKind::Unsupported, cause, remedy))
    }

    fn little_endian<const N: usize>(
        &mut self,
        binary: Binary,
        what: &str,
    ) -> Result<[u8; N], Error> {
        let mut bytes = self.scanner.raw(what)?;
        if binary.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(super) fn int(&mut self, what: &str) -> Result<i32, Error> {
        match self.binary {
            Some(binary) => self.little_endian(binary, what).map(i32::from_le_bytes),
            None => self.scanner.integer(what),
        }
    }

    /// An `int` that counts or numbers something.
    pub(super) fn natural(&mut self, what: &str) -> Result<u64, Error> {
        let value = self.int(what)?;
        u64::try_from(value)
            .map_err(|_| self.scanner.malformed(format!("expected {what}, found {value}")))
    }

    pub(super) fn size(&mut self, what: &str) -> Result<u64, Error> {
        match self.binary {
            Some(binary) if binary.has_short_sizes => {
                Ok(u32::from_le_bytes(self.little_endian(binary, what)?).into())
            }
            Some(binary) => self.little_endian(binary, what).map(u64::from_le_bytes),
            None => self.scanner.integer(what),
        }
    }

    pub(super) fn real(&mut self) -> Result<f64, Error> {
        match self.binary {
            Some(binary) => self.little_endian(binary, "a number").map(f64::from_le_bytes),
            None => self.scanner.real(),
        }
    }

    /// Reads the coordinates of the node with this tag.
    pub(super) fn node(&mut self, tag: u64) -> Result<(), Error> {
        let point = [self.real()?, self.real()?, self.real()?];
        if self.node_of_tag.insert(tag, self.mesh.nodes.len() as u32).is_some() {
            return Err(self.scanner.malformed(format!("node {tag} is defined twice")));
        }
        self.mesh.nodes.push(self.scanner.finite(point)?);
        Ok(())
    }

    /// Reads the nodes of an element, each with `read_tag`.
    pub(super) fn element(
        &mut self,
        kind: ElementType,
        groups: &[i32],
        read_tag: fn(&mut Self, &str) -> Result<u64, Error>,
    ) -> Result<(), Error> {
        let ElementType { dimension, corners, nodes } = kind;
        let continues = |last: &mut ElementBlock| {
            (last.dimension, last.corners, &last.groups[..]) == (dimension, corners, groups)
        };
        let new =
            || ElementBlock { dimension, corners, groups: groups.to_vec(), nodes: Vec::new() };
        let mut block = self.mesh.blocks.pop_if(continues).unwrap_or_else(new);
        for position in 0..nodes {
            let tag = read_tag(self, "a node tag")?;
            let unknown = || {
                self.scanner.malformed(format!("an element uses node {tag}, which is not defined"))
            };
            let node = *self.node_of_tag.get(&tag).ok_or_else(unknown)?;
            block.nodes.extend((position < corners).then_some(node));
        }
        self.mesh.blocks.push(block);
        Ok(())
    }

    pub(super) fn element_type(&mut self) -> Result<ElementType, Error> {
        /// Dimension and corners of a shape, then the code and node count of each of its orders.
        type Family = (usize, usize, &'static [(i32, usize)]);
        const FAMILIES: [Family; 8] = [
            (0, 1, &[(15, 1)]),
            (1, 2, &[(1, 2), (8, 3), (26, 4), (27, 5), (28, 6)]),
            (2, 3, &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21)]),
            (2, 4, &[(3, 4), (10, 9), (16, 8), (36, 16), (37, 25)]),
            (3, 4, &[(4, 4), (11, 10), (29, 20), (30, 35), (31, 56)]),
            (3, 5, &[(7, 5), (14, 14), (19, 13)]),
            (3, 6, &[(6, 6), (13, 18), (18, 15)]),
            (3, 8, &[(5, 8), (12, 27), (17, 20), (92, 64), (93, 125)]),
        ];
        let code = self.int("an element type")?;
        let found = FAMILIES.iter().find_map(|&(dimension, corners, orders)| {
            orders.iter().find(|order| order.0 == code).map(|&(_, nodes)| ElementType {
                dimension,
                corners,
                nodes,
            })
        });
        found.ok_or_else(|| {
            self.unsupported(
                format!("element type {code} is not read"),
                "mesh again with `gmsh -order 1`",
            )
        })
    }
}
