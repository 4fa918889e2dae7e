@echo off
setlocal
set RUN=python
where py >nul 2>nul && set RUN=py -3
%RUN% "%~dp0test" %*
