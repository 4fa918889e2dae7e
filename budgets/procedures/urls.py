from django.urls import include, path

from budgets.procedures.views import catalogue, drafts, files, spreadsheets, stages

patterns = [
    path("", catalogue.procedure_list, name="procedure-list"),
    path("new/", drafts.create, name="procedure-new"),
    path("built-in/", catalogue.add_builtins, name="procedure-add-builtins"),
    path("import/", files.import_file, name="procedure-import"),
    path("check/", spreadsheets.table_check, name="table-check"),
    path("<int:pk>/export/", files.export, name="procedure-export"),
    path("<int:pk>/", catalogue.procedure_detail, name="procedure-detail"),
    path("<int:pk>/edit/", drafts.edit, name="procedure-edit"),
    path("<int:pk>/new-version/", drafts.new_version, name="procedure-new-version"),
    path("<int:pk>/publish/", drafts.publish, name="procedure-publish"),
    path("<int:pk>/retire/", drafts.retire, name="procedure-retire"),
    path("<int:pk>/discard/", drafts.discard, name="procedure-discard"),
    path("<int:pk>/stages/", drafts.add_stage, name="procedure-add-stage"),
    path("stages/<int:pk>/", stages.stage_edit, name="procedure-stage"),
    path("stages/<int:pk>/budget/", stages.builder, name="procedure-builder"),
    path("stages/<int:pk>/trial/", stages.stage_trial, name="procedure-trial"),
    path("stages/<int:pk>/remove/", drafts.remove_stage, name="procedure-remove-stage"),
]

urlpatterns = [path("procedures/", include(patterns))]
