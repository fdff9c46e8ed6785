"""What a user does and sees, beyond the steps that all browser tests share."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from nhdp.workspace import queue
from nhdp.workspace.execution import execute
from nhdp.workspace.runs import run_at


def box(page, label):
    """A select box, with one choice or many."""
    return page.get_by_role("combobox", name=label)


def pick(page, label, option):
    settle(page)
    box(page, label).click()
    page.get_by_role("option", name=option).first.click()


def open_page(page, name):
    """From the navigation bar."""
    settle(page)
    link = page.locator(".st-key-navigation").get_by_role("link", name=name)
    if not link.count():
        page.locator(".st-key-more").get_by_role("button").first.click()
        link = page.get_by_test_id("stPopoverBody").get_by_role("link", name=name)
    link.click()
    expect(page).to_have_title(f"{name} · nhdp")


def settle(page):
    """Wait for the page's script to end."""
    expect(page.locator(".st-key-navigation")).to_be_visible()
    expect(page.locator('[data-test-script-state="notRunning"]')).to_have_count(1)


def parameters(page):
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query))


def expect_in_address(page, name, value):
    script = "([name, value]) => new URL(location).searchParams.get(name) === value"
    page.wait_for_function(script, arg=[name, value])


def work():
    """Make the fits that are in line."""
    for run_id in queue.waiting_ids():
        execute(run_at(run_id))
        queue.leave(run_id)
