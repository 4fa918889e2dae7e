from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments import performance, services, validity
from instruments.forms.attachment import attachment_of
from instruments.forms.certificates import CertificateForm
from instruments.forms.instruments import VoidForm
from instruments.forms.point_entry import PointEntry
from instruments.models import Certificate, Instrument
from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.pages import form_page, posted


@allow(EVERYONE)
def certificate_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    certificates = Certificate.objects.prefetch_related(
        "points", "instrument__functions", "instrument__certificates__points"
    )
    certificate = get_object_or_404(certificates, pk=pk)
    instrument, today = certificate.instrument, timezone.localdate()
    context = {
        "title": _("Calibration certificate %(number)s") % {"number": certificate.number},
        "certificate": certificate,
        "today": today,
        "valid": validity.valid_certificates(instrument, today),
        "tables": performance.error_tables(instrument, [certificate]),
    }
    return render(request, "instruments/certificate_detail.html", context)


@allow(BENCH)
def certificate_create(request: SignedInRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    certificate = Certificate(instrument=instrument)
    title = _("New calibration certificate of %(name)s") % {"name": instrument.code}
    return _certificate_page(request, certificate, title, instrument.get_absolute_url())


@allow(BENCH)
def certificate_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    title = _("Calibration certificate %(number)s") % {"number": certificate.number}
    return _certificate_page(request, certificate, title, certificate.get_absolute_url())


def _certificate_page(
    request: SignedInRequest, certificate: Certificate, title: str, back: str
) -> HttpResponse:
    entry = PointEntry(request, certificate)
    attachment = attachment_of(request, certificate.file_id)
    if request.POST.get("action") == "save":
        form = CertificateForm(request.POST, instance=certificate)
    else:
        # The other buttons work on the points, and carry the rest along as it was typed.
        form = CertificateForm(initial=entry.typed, instance=certificate)

    def save() -> str:
        certificate.file = attachment.accepted()
        services.save_certificate(
            user=request.user,
            certificate=certificate,
            points=entry.confirmed_points(),
            reason=form.cleaned_data.get("reason", ""),
        )
        entry.remember_answers(request.user)
        return certificate.get_absolute_url()

    return form_page(
        request,
        form,
        title=title,
        save=save,
        back=back,
        template="instruments/certificate_form.html",
        with_parts=True,
        entry=entry,
        attachment=attachment,
    )


@allow(MANAGERS)
def certificate_void(request: SignedInRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    form = VoidForm(**posted(request))

    def save() -> str:
        services.void_certificate(user=request.user, certificate=certificate, **form.cleaned_data)
        return certificate.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Void certificate %(number)s") % {"number": certificate.number},
        intro=_(
            "For a certificate entered in error. It stays in the register, but counts on no day. "
            "This cannot be undone."
        ),
        button=_("Void the certificate"),
        save=save,
        back=certificate.get_absolute_url(),
    )
