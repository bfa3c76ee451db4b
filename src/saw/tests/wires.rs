//! The traps of the Modbus library and of real devices, sprung by scripted servers.

use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::*;
use crate::saw::{Connection, Exchange, Problem};

const READ: Exchange = Exchange::Read { address: 0, count: 1 };

/// A server that gives its first connection's request `first`, and every later one the value 2.
fn tcp_server(first: fn(Vec<u8>) -> Option<Vec<u8>>) -> (SawLink, mpsc::Receiver<Vec<u8>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let link = link(&format!("tcp = '{address}'\nunit_id = 9\ntimeout_ms = 1500"));
    let (requests, heard) = mpsc::channel();
    thread::spawn(move || {
        let mut open = Vec::new();
        for (count, stream) in listener.incoming().take(2).enumerate() {
            let (mut stream, mut request) = (stream.unwrap(), vec![0; 300]);
            let length = stream.read(&mut request).unwrap();
            request.truncate(length);
            let sound = [&request[..4], &[0, 5, 9, 3, 2, 0, 2]].concat();
            requests.send(request).unwrap();
            if let Some(reply) = if count == 0 { first(sound) } else { Some(sound) } {
                stream.write_all(&reply).unwrap();
                open.push(stream);
            }
        }
    });
    (link, heard)
}

#[tokio::test]
async fn after_any_bad_reply_the_connection_is_dropped_and_the_next_read_is_right() {
    type Case = (fn(Vec<u8>) -> Option<Vec<u8>>, fn(&Problem) -> bool);
    let cases: [Case; 4] = [
        (|_| None, |problem| *problem == Problem::Closed),
        (|_| Some(Vec::new()), |problem| *problem == Problem::Silent),
        (|reply| Some([&[0x55], &reply[1..]].concat()), |it| matches!(it, Problem::BadReply(_))),
        (
            |reply| Some([&reply[..4], &[0, 7, 9, 3, 4, 0, 1, 0, 1]].concat()),
            |it| matches!(it, Problem::BadReply(_)),
        ),
    ];
    for (first, expected) in cases {
        let ((link, heard), mut connection) = (tcp_server(first), Connection::new());
        let problem = connection.exchange(&link, &READ, link.timeout).await.unwrap_err();
        assert!(expected(&problem), "{problem:?}");
        assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![2]));
        assert_eq!(heard.recv().unwrap()[6], 9, "the unit id");
    }
}

#[tokio::test]
async fn an_exception_is_a_failure() {
    let (link, _heard) = tcp_server(|reply| Some([&reply[..4], &[0, 3, 9, 0x83, 2]].concat()));
    let reply = Connection::new().exchange(&link, &READ, link.timeout).await;
    assert_eq!(reply, Err(Problem::Exception(2)));
}

#[tokio::test]
async fn a_write_that_timed_out_is_not_sent_again_and_one_that_landed_elsewhere_fails() {
    let write = Exchange::Write { address: 70, words: vec![1] };
    let ((link, heard), mut connection) = (tcp_server(|_| Some(Vec::new())), Connection::new());
    assert_eq!(connection.exchange(&link, &write, link.timeout).await, Err(Problem::Silent));
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![2]));
    let functions_and_lengths = heard.iter().map(|request| (request[7], request.len()));
    assert_eq!(Vec::from_iter(functions_and_lengths), [(16, 15), (3, 12)]);

    let (link, _heard) =
        tcp_server(|reply| Some([&reply[..4], &[0, 6, 9, 16, 0, 71, 0, 1]].concat()));
    let reply = Connection::new().exchange(&link, &write, link.timeout).await;
    assert!(matches!(reply, Err(Problem::BadReply(_))));
}

fn rtu_reply(value: u8) -> Vec<u8> {
    let frame = [1, 3, 2, 0, value];
    [&frame[..], &crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&frame).to_le_bytes()].concat()
}

#[tokio::test]
async fn on_rtu_a_late_reply_or_noise_never_passes_for_the_next_reply_and_frames_keep_their_gap() {
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let link =
        link(&format!("serial = '{}'\ntimeout_ms = 1500\nsilence_ms = 40", device.display()));
    let (mut plc, mut connection) = (File::from(pty.master), Connection::new());
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Err(Problem::Silent));
    plc.read_exact(&mut [0; 8]).unwrap();
    plc.write_all(&[rtu_reply(1), vec![0xFF, 0x01, 0x03]].concat()).unwrap();
    let plc = thread::spawn(move || {
        let answer = |value| {
            plc.read_exact(&mut [0; 8]).unwrap();
            let asked = Instant::now();
            plc.write_all(&rtu_reply(value)).unwrap();
            asked
        };
        ([2, 3].map(answer), plc)
    });
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![2]));
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![3]));
    let ([first, second], _plc) = plc.join().unwrap();
    assert!(second - first >= Duration::from_millis(40));
}

#[tokio::test]
async fn an_adapter_that_echoes_what_is_sent_is_not_taken_for_a_plc() {
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let link = link(&format!("serial = '{}'\ntimeout_ms = 300", device.display()));
    let adapter = File::from(pty.master);
    thread::spawn(move || std::io::copy(&mut &adapter, &mut &adapter));
    let write = Exchange::Write { address: 60, words: vec![1] };
    assert!(Connection::new().exchange(&link, &write, link.timeout).await.is_err());
}
