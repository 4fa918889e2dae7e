from django.urls import include, path

from quality.views import procedures, runs, series, studies

patterns = [
    path("", procedures.overview, name="quality"),
    path("procedures/<int:pk>/", procedures.procedure_page, name="quality-procedure"),
    path("procedures/<int:pk>/correct/", procedures.correct, name="quality-correct"),
    path("procedures/<int:pk>/drop/", procedures.drop_evidence, name="quality-drop-evidence"),
    path("procedures/<int:pk>/controls/", series.series_new, name="series-new"),
    path("procedures/<int:pk>/rounds/", procedures.round_new, name="round-new"),
    path("procedures/<int:pk>/studies/", studies.study_new, name="study-new"),
    path("controls/<int:pk>/", series.series_detail, name="series-detail"),
    path("controls/<int:pk>/edit/", series.series_edit, name="series-edit"),
    path("controls/<int:pk>/drop/", series.series_drop, name="series-drop"),
    path("controls/<int:pk>/limits/", series.series_limits, name="series-limits"),
    path("controls/<int:pk>/paste/", series.series_paste, name="series-paste"),
    path("results/<int:pk>/leave-out/", series.point_exclude, name="point-exclude"),
    path("rounds/<int:pk>/", procedures.round_edit, name="round-edit"),
    path("studies/<int:pk>/", studies.study_detail, name="study-detail"),
    path("studies/<int:pk>/edit/", studies.study_edit, name="study-edit"),
    path("studies/<int:pk>/act/", studies.study_act, name="study-act"),
    path("runs/<int:pk>/", runs.run_controls, name="run-controls"),
    path("runs/<int:pk>/decide/", runs.run_rule, name="run-rule"),
    path("stages/<int:pk>/controls/", runs.add_control, name="stage-controls"),
    path("stages/<int:pk>/sampling/", runs.choose_sampling, name="stage-sampling"),
]

urlpatterns = [path("quality/", include(patterns))]
