; The installer. It unpacks and deletes files; apbridge_setup, which it unpacks, deals with running bridges,
; the service, PATH and file types. build.py defines WORK, RUNTIME, VERSION and NUMBERS.

Target amd64-unicode
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Sections.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\apbridge"
!define CLASSES "Software\Classes"
!define APP "$INSTDIR\apbridge-app.exe"
!define UNINSTALLER "$INSTDIR\apbridge-uninstall.exe"
!define LIVE "$INSTDIR\${RUNTIME}"
!define NEW "${LIVE}.new"
!define OLD "${LIVE}.old"
!define ASK_THE_PLAYER 10 ; a status of apbridge_setup

Name apbridge
OutFile "${WORK}/apbridge-setup.exe"
InstallDir "$LOCALAPPDATA\Programs\apbridge"
InstallDirRegKey HKCU "${LISTING}" InstallLocation
BrandingText "apbridge ${VERSION}"
VIProductVersion "${NUMBERS}"
VIAddVersionKey ProductName apbridge
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey FileDescription "apbridge Setup"
VIAddVersionKey LegalCopyright "See the licences folder"

!define MUI_ICON "${WORK}/apbridge.ico"
!define MUI_UNICON "${WORK}/apbridge.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${WORK}/panel.bmp"

!define MUI_COMPONENTSPAGE_NODESC
!define MUI_PAGE_HEADER_TEXT "Install apbridge"
!define MUI_PAGE_HEADER_SUBTEXT "Play UZDoom or GZDoom in an Archipelago multiworld."
!define MUI_COMPONENTSPAGE_TEXT_TOP "apbridge is installed for you alone, and needs no administrator's rights. \
    If you have it already, your games, saves and settings are kept, and a game that is running goes on."
!define MUI_COMPONENTSPAGE_TEXT_COMPLIST "These choices suit most players.$\r$\n$\r$\nThe last two replace the \
    program that opens such links or files now."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "apbridge is installed"
!define MUI_FINISHPAGE_TEXT "It opens as a page in your browser. Drop your patch there, and press Play. The patch \
    is the .pk3 file that you got from the room's page or its host.$\r$\n$\r$\nNext time, start apbridge from the \
    Start menu."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open apbridge now"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenApp
!insertmacro MUI_PAGE_FINISH

!define MUI_UNCONFIRMPAGE_TEXT_TOP "This stops apbridge, and removes it and its start at login. Your games, \
    saves and settings are kept, and so are checks that have not reached their room yet: install apbridge \
    again to deliver them."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Var Problem

; Runs a step of apbridge_setup with the Python in FOLDER. Its status is in $1, and $Problem is empty if it went well.
!macro Step FOLDER WORDS
    Push '"${FOLDER}\pythonw.exe" -m apbridge_setup "$INSTDIR" "$PLUGINSDIR" ${WORDS}'
    !ifdef __UNINSTALL__
        Call un.RunStep
    !else
        Call RunStep
    !endif
!macroend

!macro SharedFunctions UN
    Function ${UN}RunStep
        Pop $0
        Delete "$PLUGINSDIR\problem.txt"
        StrCpy $1 1
        ExecWait $0 $1
        StrCpy $Problem ""
        ${If} $1 != 0
            StrCpy $Problem "apbridge's files cannot be run (status $1). It needs Windows 10 or later. \
                An antivirus program may have blocked them."
            ${If} ${FileExists} "$PLUGINSDIR\problem.txt"
                FileOpen $0 "$PLUGINSDIR\problem.txt" r
                FileReadUTF16LE $0 $Problem
                FileClose $0
            ${EndIf}
        ${EndIf}
    FunctionEnd

    ; Windows refuses while a program runs from the folder, and for a moment after a virus scan.
    Function ${UN}SetRuntimeAside
        StrCpy $Problem ""
        RMDir /r "${OLD}"
        ${For} $0 1 40
            Rename "${LIVE}" "${OLD}"
            ${IfNot} ${FileExists} "${LIVE}\*.*"
                Return
            ${EndIf}
            Sleep 250
        ${Next}
        StrCpy $Problem "Another program is using ${LIVE}. Close it, and try again."
    FunctionEnd

    Function ${UN}BeTheOnlySetup
        System::Call 'kernel32::CreateMutex(p 0, i 0, t "apbridge-setup") p .r0 ?e'
        Pop $0
        ${If} $0 = 183 ; ERROR_ALREADY_EXISTS
            MessageBox MB_ICONEXCLAMATION "apbridge is already being installed or removed." /SD IDOK
            Abort
        ${EndIf}
        InitPluginsDir
    FunctionEnd

    Function ${UN}TellWindows
        System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)' ; SHCNE_ASSOCCHANGED
        SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=500
    FunctionEnd
!macroend
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions "un."

; Ends every program of this installation, using the Python in FOLDER, and renames its runtime to OLD.
; Goes to `give_up` if that cannot be done, or the player would rather not.
!macro Vacate UN FOLDER
    !insertmacro Step "${FOLDER}" warn
    ${If} $1 = ${ASK_THE_PLAYER}
        MessageBox MB_OKCANCEL|MB_ICONEXCLAMATION|MB_DEFBUTTON2 "$Problem$\r$\n$\r$\nStop the bridge all the same?" \
            /SD IDOK IDCANCEL give_up
    ${EndIf}
    DetailPrint "Stopping apbridge, if it is running"
    vacate:
    !insertmacro Step "${FOLDER}" stop
    ${If} $Problem == ""
        Call ${UN}SetRuntimeAside
    ${EndIf}
    ${If} $Problem != ""
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION $Problem /SD IDCANCEL IDRETRY vacate IDCANCEL give_up
    ${EndIf}
!macroend

!macro Mention
    ${If} $Problem != ""
        MessageBox MB_ICONEXCLAMATION $Problem /SD IDOK
        SetErrorLevel 1
    ${EndIf}
!macroend

Section "apbridge, in the Start menu" Program
    SectionIn RO
    ; Beside the old files, so that a failure changes nothing and a running bridge is away only for a moment.
    RMDir /r "${NEW}"
    SetOutPath "${NEW}"
    File /r "${WORK}/apbridge/${RUNTIME}/*"
    SetOutPath $INSTDIR
    !insertmacro Vacate "" "${NEW}"
    ${For} $0 1 40
        Rename "${NEW}" "${LIVE}"
        ${If} ${FileExists} "${LIVE}\*.*"
            Goto in_place
        ${EndIf}
        Sleep 250
    ${Next}
    MessageBox MB_ICONEXCLAMATION "Another program is using ${NEW}. Close it, and try again." /SD IDOK
    Rename "${OLD}" "${LIVE}"

    give_up:
    !insertmacro Step "${LIVE}" resume
    RMDir /r "${NEW}"
    Abort "Nothing was changed."

    in_place:
    File "${WORK}/apbridge/*.exe"
    !insertmacro Step "${LIVE}" resume
    !insertmacro Mention
    RMDir /r "${OLD}"

    WriteUninstaller "${UNINSTALLER}"
    WriteRegStr HKCU "${LISTING}" DisplayName apbridge
    WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTING}" DisplayIcon "${APP}"
    WriteRegStr HKCU "${LISTING}" InstallLocation $INSTDIR
    WriteRegStr HKCU "${LISTING}" UninstallString '"${UNINSTALLER}"'
    WriteRegStr HKCU "${LISTING}" QuietUninstallString '"${UNINSTALLER}" /S'
    WriteRegDWORD HKCU "${LISTING}" NoModify 1
    WriteRegDWORD HKCU "${LISTING}" NoRepair 1
    SectionGetSize 0 $0
    WriteRegDWORD HKCU "${LISTING}" EstimatedSize $0
    ; The shortcut's working folder. A browser would inherit it, and keep ours from being removed.
    SetOutPath $PROFILE
    CreateShortcut "$SMPROGRAMS\apbridge.lnk" "${APP}" "" "" "" "" "" "Play Doom in an Archipelago multiworld"
SectionEnd

Section '"Play with apbridge" when you right-click a .pk3 or .zip' menu
SectionEnd
Section "The apbridge command in terminals" path
SectionEnd
Section /o "Open archipelago:// links with apbridge" links
SectionEnd
Section /o "Open .pk3 files with apbridge on a double click" pk3
SectionEnd

!macro EachChoice DO
    !insertmacro ${DO} menu
    !insertmacro ${DO} path
    !insertmacro ${DO} links
    !insertmacro ${DO} pk3
!macroend

!macro NameIfTicked CHOICE
    ${If} ${SectionIsSelected} ${${CHOICE}}
        StrCpy $2 "$2 ${CHOICE}"
    ${EndIf}
!macroend

Section -Choices
    StrCpy $2 ""
    !insertmacro EachChoice NameIfTicked
    !insertmacro Step "${LIVE}" "choose$2"
    !insertmacro Mention
    Call TellWindows
SectionEnd

!macro TickIfItHolds CHOICE KEY NAME VALUE
    ReadRegStr $0 HKCU "${KEY}" "${NAME}"
    ${If} $0 == `${VALUE}`
        !insertmacro SelectSection ${${CHOICE}}
    ${Else}
        !insertmacro UnselectSection ${${CHOICE}}
    ${EndIf}
!macroend

!macro ObeyFlag CHOICE
    ${GetOptions} $1 "/${CHOICE}=" $0
    ${If} $0 == yes
        !insertmacro SelectSection ${${CHOICE}}
    ${ElseIf} $0 == no
        !insertmacro UnselectSection ${${CHOICE}}
    ${ElseIf} $0 != ""
        MessageBox MB_ICONEXCLAMATION "/${CHOICE}= takes yes or no, not $0." /SD IDOK
        Abort
    ${EndIf}
!macroend

Function .onInit
    Call BeTheOnlySetup
    ; An upgrade starts from how things stand, so it takes back nothing that another program has taken since.
    ReadRegStr $1 HKCU "${LISTING}" InstallLocation
    ${If} $1 != ""
        StrCpy $2 '"$1\apbridge-app.exe" "%1"'
        !insertmacro TickIfItHolds menu "${CLASSES}\SystemFileAssociations\.pk3\shell\apbridge\command" "" $2
        !insertmacro TickIfItHolds path "Software\apbridge" OnPath $1
        !insertmacro TickIfItHolds links "${CLASSES}\archipelago\shell\open\command" "" $2
        !insertmacro TickIfItHolds pk3 "${CLASSES}\.pk3" "" apbridge.patch
    ${EndIf}
    ${GetParameters} $1
    !insertmacro EachChoice ObeyFlag
FunctionEnd

Function OpenApp
    Exec '"${APP}"'
FunctionEnd

Function un.onInit
    Call un.BeTheOnlySetup
FunctionEnd

Section Uninstall
    SetOutPath $TEMP
    !insertmacro Vacate "un." "${LIVE}"
    !insertmacro Step "${OLD}" remove
    !insertmacro Mention
    Call un.TellWindows
    ; Only what the installer wrote, since the player may keep other things here.
    Delete "$SMPROGRAMS\apbridge.lnk"
    Delete "$INSTDIR\apbridge.exe"
    Delete "${APP}"
    RMDir /r "${OLD}"
    RMDir /r "${NEW}"
    Delete "${UNINSTALLER}"
    RMDir $INSTDIR
    DeleteRegKey HKCU "${LISTING}"
    Return

    give_up:
    !insertmacro Step "${LIVE}" resume
    Abort "Nothing was removed. If apbridge is damaged, install it again, and then uninstall it."
SectionEnd
