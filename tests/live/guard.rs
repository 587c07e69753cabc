//! Who may use the API.

use crate::harness::{Desk, Watch, level};

const POST: &str = "POST /api/v1/machines/fan/points/DE/readings";

#[test]
fn an_address_that_others_can_reach_needs_a_token() {
    let cause = Desk::new().run("watch --listen 0.0.0.0:0 --exit-after-idle 0.1", 2);
    assert!(cause.contains("BEARING_RUL_TOKEN"), "{cause}");
}

#[test]
fn with_a_token_every_route_but_one_asks_for_it() {
    let desk = Desk::new();
    desk.write("token", "\u{feff}s3cret\r\n");
    let (watch, body) = (
        desk.watch("--token-file token"),
        level("fan", "DE", 0).to_string(),
    );
    for line in [
        "GET /",
        "GET /metrics",
        "GET /api/v1/machines",
        "GET /no/route",
        POST,
    ] {
        for headers in [
            &[][..],
            &["Authorization: Bearer s3cre"],
            &["Authorization: Basic czNjcmV0Og=="],
        ] {
            assert_eq!(
                watch.request(line, headers, &body).0,
                401,
                "{line} {headers:?}"
            );
        }
    }
    assert_eq!(
        watch.request("GET /healthz", &[], ""),
        (200, "ok\n".to_owned())
    );
    assert_eq!(
        watch
            .request(POST, &["Authorization: Bearer s3cret"], &body)
            .0,
        200
    );
    assert_eq!(
        watch
            .request("GET /metrics", &["Authorization: Basic bWU6czNjcmV0"], "")
            .0,
        200
    );
}

#[test]
fn another_origin_cannot_write_and_a_foreign_name_gets_no_answer() {
    let desk = Desk::new();
    let watch = Watch::start(&mut desk.watch_command("--host-name plant.example"));
    let (own, body) = (
        format!("Origin: http://127.0.0.1:{}", watch.port),
        level("fan", "DE", 0).to_string(),
    );
    for (line, header, status) in [
        (POST, "Origin: http://other.example", 403),
        (POST, "Origin: http://127.0.0.1:1", 403),
        (POST, "Origin: null", 403),
        (POST, "Sec-Fetch-Site: cross-site", 403),
        ("GET /api/v1/machines", "Host: other.example", 403),
        ("GET /api/v1/machines", "Host: localhost.other.example", 403),
        ("GET /api/v1/machines/fan", "Host: localhost:80", 404),
        (POST, &own, 200),
        (POST, "Origin: https://plant.example", 200),
        ("GET /api/v1/machines/fan", "Host: Plant.example:443", 200),
    ] {
        assert_eq!(
            watch.request(line, &[header], &body).0,
            status,
            "{line} {header}"
        );
    }
}

#[test]
fn a_password_in_an_address_is_refused_and_not_repeated() {
    let cause = Desk::new().run("watch --mqtt mqtt://me:s3cret@127.0.0.1:1/plant", 2);
    assert!(
        cause.contains("BEARING_RUL_MQTT_PASSWORD") && !cause.contains("s3cret"),
        "{cause}"
    );
}
