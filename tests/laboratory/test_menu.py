"""The menu is short, and a lab that only calibrates is not offered samples."""

import pytest

from tests.builders import make_procedure


@pytest.mark.parametrize(
    ("address", "offer"),
    [
        ("/", 'href="/samples/'),
        ("/", "Sample, instrument"),
        ("/customers/", "/import/points/"),
        ("/customers/{customer}/", 'href="/samples/orders/'),
        ("/customers/{customer}/", "Sampling points"),
        ("/worksheets/new/", "Test samples"),
        ("/review/many/", "Samples to report"),
        ("/specifications/", "/starters/"),
    ],
)
def test_a_lab_that_only_calibrates_is_not_offered_samples(
    lab, manager, customer, client_of, address, offer
):
    make_procedure("PH", "test", "direct-reading")
    client, address = client_of(manager, "en"), address.format(customer=customer.pk)
    assert offer in client.get(address).text
    lab.only_calibrates = True
    lab.save()
    assert offer not in client.get(address).text


def test_the_longest_menu_fits_a_small_screen_even_unfolded(manager, page_of):
    manager.also_administers = True
    manager.save()
    page = page_of(manager)
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto("/")
    last = page.locator(".menu").get_by_text("Servidor")
    assert not last.is_visible()
    page.click(".menu summary")
    with page.expect_navigation():
        last.click()
    box = last.bounding_box()
    assert box["y"] + box["height"] <= 768
