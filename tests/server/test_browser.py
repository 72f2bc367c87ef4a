"""`planner db browser`, followed as a user would follow it."""

import re
from urllib.parse import urlsplit

import pytest
from typer.testing import CliRunner

from planner.cli import app
from planner.connecting import connect
from tests.support.chromium import chromium
from tests.support.query_answers import random_network, random_plan

pytestmark = [pytest.mark.database, pytest.mark.browser]


def test_it_draws_a_plan_and_requests_nothing_from_outside(own_server, monkeypatch):
    monkeypatch.setenv("PLANNER_HOME", str(own_server.home))
    plan = random_plan(random_network(1), 1)
    with connect() as database:
        database.load(plan.input)
        database.write(random_plan(plan.input, 2), "older")
        database.write(plan, "it's new")
    said = CliRunner().invoke(app, ["db", "browser", "--no-open"], catch_exceptions=False).stdout
    address = own_server.start()
    assert address.password not in said
    url, pasted = re.search(r"http://\S+", said)[0], said.partition("Enter:")[2].strip()

    requested = []

    def watch(route):
        requested.append(route.request.url)
        if urlsplit(route.request.url).hostname == "127.0.0.1":
            route.continue_()
        else:
            route.abort()

    with chromium() as browser:
        context = browser.new_context(viewport={"width": 1300, "height": 900})
        context.route("**/*", watch)
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.on("websocket", lambda socket: requested.append(socket.url))
        page.goto(url)
        page.get_by_test_id("password").fill(own_server.folder.password_file.read_text().strip())
        page.get_by_test_id("connect").click()
        page.get_by_text("You are connected as user").first.wait_for()
        page.locator("[data-testid=frameCommand]", has_text="autoComplete").wait_for()
        page.locator("#monaco-main-editor").click()
        page.keyboard.insert_text(pasted)
        page.keyboard.press("Control+Enter")
        page.locator("svg g.relationship").first.wait_for(state="attached")
        sites = {site for link in plan.links for site in (link.source, link.target)}
        assert page.locator("svg g.node").count() == len(sites)
        drawn = page.locator("svg g.relationship").all_text_contents()
        assert drawn == ["CHOSEN"] * len(plan.links)

    assert url in requested
    assert {urlsplit(each).hostname for each in requested} == {"127.0.0.1"}
