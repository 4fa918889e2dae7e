from django.urls import path

from samples.views import bench, orders, plans, points, sample

urlpatterns = [
    path("samples/", bench.work_list, name="work-list"),
    path("samples/start/", bench.start, name="work-start"),
    path("samples/scan/", bench.scan, name="sample-scan"),
    path("samples/orders/", orders.order_list, name="order-list"),
    path("samples/orders/new/", orders.order_new, name="order-new"),
    path("samples/orders/<int:pk>/", orders.order_detail, name="order-detail"),
    path("samples/<int:pk>/arrival/", sample.arrival_edit, name="arrival-edit"),
    path("samples/<int:pk>/add-test/", sample.test_add, name="test-add"),
    path("samples/<int:pk>/repeat-test/", sample.test_repeat, name="test-repeat"),
    path("samples/<int:pk>/outside/", sample.outside_new, name="outside-new"),
    path("samples/outside/<int:pk>/", sample.outside_edit, name="outside-edit"),
    path("samples/plans/", plans.test_plans, name="test-plans"),
    path("samples/plans/holding-times/", plans.holding_times, name="holding-times"),
    path("samples/plans/packages/new/", plans.package_edit, name="package-new"),
    path("samples/plans/packages/<int:pk>/", plans.package_edit, name="package-edit"),
    path("customers/<int:pk>/points/new/", points.point_new, name="point-new"),
    path("samples/points/<int:pk>/", points.point_detail, name="point-detail"),
    path("samples/points/<int:pk>/edit/", points.point_edit, name="point-edit"),
    path("specifications/starters/<slug:key>/", plans.starter, name="starter"),
    path("specifications/<int:pk>/further/", plans.further_new, name="further-limit-new"),
    path("specifications/further/<int:pk>/", plans.further_edit, name="further-limit-edit"),
]
