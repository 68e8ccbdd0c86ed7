@echo off
rem Opens the catalog in the folder vracat of your user folder, and shows it in your browser.
rem That is not Documents, which OneDrive may copy while the catalog is being written.
setlocal
title vracat
set "FOLDER=%USERPROFILE%\vracat"

if not exist "%~dp0vracat.exe" (
    echo Extract all of the zip first, and then start this from the extracted folder.
    goto failed
)
if not exist "%FOLDER%\scans" mkdir "%FOLDER%\scans"
pushd "%FOLDER%"
if errorlevel 1 goto failed
echo Your catalog is in "%FOLDER%"
"%~dp0vracat.exe" serve --open --scan-root scans %*
if errorlevel 1 goto failed
exit /b 0

:failed
pause
exit /b 1
