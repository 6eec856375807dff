//! Where replies go: the caller's writer, unless the script has named another channel.

use crate::Error;
use std::fs::File;
use std::io::Write;

pub struct Output<'a> {
    standard: &'a mut dyn Write,
    redirected: Option<Box<dyn Write>>,
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub fn unquoted(literal: &str) -> Option<String> {
    Some(literal.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
}

pub fn complaint(error: &Error) -> String {
    format!("(error {})\n", quoted(&error.to_string()))
}

impl<'a> Output<'a> {
    pub fn new(standard: &'a mut dyn Write) -> Output<'a> {
        Output { standard, redirected: None }
    }

    /// Follows `:regular-output-channel`. A file is appended to, as SMT-LIB says.
    pub fn redirect(&mut self, channel: &str) -> std::io::Result<()> {
        self.redirected = match channel {
            "stdout" => None,
            "stderr" => Some(Box::new(std::io::stderr())),
            path => Some(Box::new(File::options().append(true).create(true).open(path)?)),
        };
        Ok(())
    }

    pub fn restore(&mut self) {
        self.redirected = None;
    }

    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        let channel: &mut dyn Write = match &mut self.redirected {
            Some(channel) => channel,
            None => self.standard,
        };
        channel.write_all(text.as_bytes()).and_then(|()| channel.flush()).map_err(|error| Error::Output(error.kind()))
    }

    pub fn say(&mut self, line: &str) -> Result<(), Error> {
        self.write(&format!("{line}\n"))
    }

    pub fn complain(&mut self, error: &Error) -> Result<(), Error> {
        self.write(&complaint(error))
    }
}
