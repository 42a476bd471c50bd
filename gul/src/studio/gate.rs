//! Who may ask. Any program on this machine can reach a loopback port, and so can any page in the
//! user's browser.

use super::http::{Head, Status};
use super::refusal::{Answer, Refusal};
use crate::Result;
use crate::internal::serving::cannot;

pub(super) struct Gate {
    port: u16,
    token: String,
}

impl Gate {
    pub(super) fn new(port: u16) -> Result<Gate> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|cause| cannot("make a random token", cause, None))?;
        Ok(Gate { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub(super) fn token(&self) -> &str {
        &self.token
    }

    /// Host keeps out a foreign name that resolves to loopback, and Origin a foreign page.
    pub(super) fn check_sender(&self, head: &Head) -> Answer<()> {
        let hosts: Vec<&str> = head.values("host").collect();
        match hosts[..] {
            [host] if self.is_own(host) => {
                if head.values("origin").all(|origin| origin.strip_prefix("http://") == Some(host))
                {
                    Ok(())
                } else {
                    Err(Refusal::new(Status::Forbidden, "the request comes from another page"))
                }
            }
            _ => Err(Refusal::new(Status::Forbidden, "the request is for another host")),
        }
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }

    pub(super) fn check_token(&self, head: &Head) -> Answer<()> {
        let given = head.values("x-gul-token").next().or(head.parameter("token")).unwrap_or("");
        // Every byte is compared, so that the time taken tells nothing.
        let difference = given.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        if difference == 0 && given.len() == self.token.len() {
            Ok(())
        } else {
            let message =
                "the token is wrong or missing: open the address that `gul studio` printed";
            Err(Refusal::new(Status::Forbidden, message))
        }
    }
}
