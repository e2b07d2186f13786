/* apbridge.exe, and with -DAPP apbridge-app.exe, which has no console and runs `apbridge app`.
 *
 * Python runs in this very process, so Ctrl-C, the exit status and the process id are the bridge's own.
 * It lies in a folder of its own, so that putting this one on PATH shows no other program our DLLs.
 */
#define Py_NO_ENABLE_SHARED
#include <Python.h>
#include <windows.h>

#define LONGEST_PATH 32768
#define LONGEST_NAME 64

/* The C library would otherwise be free to expand * and ? in chat and passwords. */
int _dowildcard = 0;

static void fail(const wchar_t *path) {
    static wchar_t text[LONGEST_PATH + 256];
    _snwprintf(text, ARRAYSIZE(text) - 1,
               L"apbridge cannot load %ls (error %lu).\n"
               L"Install it again, or extract the whole zip before you run it. It needs Windows 10 or later.",
               path, GetLastError());
#ifdef APP
    MessageBoxW(NULL, text, L"apbridge", MB_ICONERROR);
#else
    fwprintf(stderr, L"%ls\n", text);
#endif
    exit(1);
}

int wmain(int argc, wchar_t **argv) {
    static wchar_t path[LONGEST_PATH + LONGEST_NAME];
    GetModuleFileNameW(NULL, path, LONGEST_PATH);
    wchar_t *name = wcsrchr(path, L'\\');
    wcscpy(name, L"\\" RUNTIME L"\\");
    name += wcslen(name);

    /* Unlike SetDllDirectory, this does not pass on to the game. */
    AddDllDirectory(path);
    wcscpy(name, PYTHON_DLL);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | LOAD_LIBRARY_SEARCH_SYSTEM32);
    if (!python)
        fail(path);
#define CALL(function) ((__typeof__(&function))(void *)GetProcAddress(python, #function))
#define CHECK(call)                                                                                           \
    do {                                                                                                      \
        PyStatus status = (call);                                                                             \
        if (CALL(PyStatus_Exception)(status))                                                                 \
            fail(path);                                                                                       \
    } while (0)

    PyConfig config;
    CALL(PyConfig_InitPythonConfig)(&config);
    config.parse_argv = 0;
    CHECK(CALL(PyConfig_SetArgv)(&config, argc, argv));
#ifdef APP
    /* After --, nothing in a link or a file's name can pass for a flag. */
    CHECK(CALL(PyWideStringList_Insert)(&config.argv, 1, L"app"));
    CHECK(CALL(PyWideStringList_Insert)(&config.argv, 2, L"--"));
    wcscpy(name, L"pythonw.exe");
#else
    wcscpy(name, L"python.exe");
#endif
    /* Children are started as `sys.executable -m MODULE`. */
    CHECK(CALL(PyConfig_SetString)(&config, &config.executable, path));
    CHECK(CALL(PyConfig_SetString)(&config, &config.run_module, L"apbridge"));
    CHECK(CALL(Py_InitializeFromConfig)(&config));
    return CALL(Py_RunMain)();
}
