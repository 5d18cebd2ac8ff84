//! Streams the elements of an XML file. No entity but the five built in is ever resolved.

use std::borrow::Cow;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::text::Source;
use crate::model::{Error, Place, Result, shown};

pub struct Xml<'a> {
    source: &'a Source<'a>,
    reader: Reader<&'a [u8]>,
    /// Where the last event began.
    pub offset: usize,
    depth: usize,
}

pub struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.name().0
    }

    pub fn get(&self, key: &str) -> Result<Option<Cow<'_, str>>> {
        let Some(attribute) = self.0.try_get_attribute(key).map_err(malformed)? else {
            return Ok(None);
        };
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        value.map(Some).map_err(malformed)
    }

    pub fn required(&self, key: &str) -> Result<Cow<'_, str>> {
        self.get(key)?.ok_or_else(|| {
            Error::invalid_model(format!("<{}> needs the attribute \"{key}\"", self.name()))
        })
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        match self.get(key)?.as_deref() {
            None | Some("false") => Ok(false),
            Some("true") => Ok(true),
            Some(other) => Err(Error::invalid_model(format!(
                "\"{key}\" must be true or false, not {}",
                shown(other)
            ))),
        }
    }
}

fn malformed(error: impl std::fmt::Display) -> Error {
    let cause: String = error.to_string().chars().take(300).collect();
    Error::invalid_model(format!("this is not well-formed XML: {cause}"))
}

pub fn root_name(source: &Source) -> Result<String> {
    let mut xml = Xml::new(source);
    xml.child()?
        .map(|root| root.name().to_owned())
        .ok_or_else(|| malformed("it has no element").at(xml.place()))
}

impl<'a> Xml<'a> {
    /// Skipped elements may nest this deep, so that the parser's own stack stays small.
    const DEEPEST: usize = 1 << 20;

    pub fn new(source: &'a Source<'a>) -> Xml<'a> {
        let mut reader = Reader::from_str(source.text);
        reader.config_mut().expand_empty_elements = true;
        Xml {
            source,
            reader,
            offset: 0,
            depth: 0,
        }
    }

    pub fn place(&self) -> Place {
        self.source.place(self.offset)
    }

    fn event(&mut self) -> Result<Event<'a>> {
        self.offset = self.reader.buffer_position() as usize;
        let event = self.reader.read_event().map_err(|error| {
            malformed(error).at(self.source.place(self.reader.error_position() as usize))
        })?;
        match event {
            Event::Start(_) if self.depth == Self::DEEPEST => {
                return Err(Error::limit_exceeded("the XML is nested too deep").at(self.place()));
            }
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => {
                return Err(malformed("it ends before its elements are closed").at(self.place()));
            }
            _ => {}
        }
        Ok(event)
    }

    /// Opens the next element inside the current one, or closes the current one and returns `None`.
    pub fn child(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            match self.event()? {
                Event::Start(start) => return Ok(Some(Element(start))),
                Event::End(_) | Event::Eof => return Ok(None),
                // It could stand for elements, which would then be lost.
                Event::GeneralRef(entity) => _ = self.resolve(&entity)?,
                _ => {}
            }
        }
    }

    fn resolve(&self, entity: &BytesRef) -> Result<String> {
        let character = entity
            .resolve_char_ref()
            .map_err(|error| malformed(error).at(self.place()))?;
        if let Some(character) = character {
            return Ok(character.into());
        }
        if let Some(text) = resolve_predefined_entity(entity) {
            return Ok(text.into());
        }
        let name = shown(entity);
        let detail = format!("the entity {name} is not resolved; write its text in its place");
        Err(Error::invalid_model(detail).at(self.place()))
    }

    /// Closes the current element, and returns the text in it.
    pub fn text(&mut self) -> Result<Cow<'a, str>> {
        let depth = self.depth;
        let mut text = Cow::Borrowed("");
        while self.depth >= depth && depth > 0 {
            match self.event()? {
                Event::Text(piece) => text += piece.xml10_content(),
                Event::CData(piece) => text += piece.xml10_content(),
                Event::GeneralRef(entity) => text += Cow::Owned(self.resolve(&entity)?),
                _ => {}
            }
        }
        Ok(text)
    }

    /// Closes the current element, whatever is in it.
    pub fn skip(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth && depth > 0 {
            self.event()?;
        }
        Ok(())
    }
}
