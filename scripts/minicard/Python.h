// Declares the part of Python's stable ABI that python-sat's binding uses.
//
// Python's own headers describe the machine that they are installed on, so they cannot serve a
// build for another system. minicard_wheel.py makes Windows' import library from the IMPORT lines.
#pragma once
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define IMPORT extern "C" __declspec(dllimport)
#define PyMODINIT_FUNC __declspec(dllexport) PyObject *
#else
#define IMPORT extern "C" __attribute__((visibility("default")))
#define PyMODINIT_FUNC __attribute__((visibility("default"))) PyObject *
#endif

typedef ptrdiff_t Py_ssize_t;
typedef void (*PyOS_sighandler_t)(int);

struct PyObject {
  Py_ssize_t references;
  PyObject *type;
};

struct PyMethodDef {
  const char *name;
  PyObject *(*function)(PyObject *, PyObject *);
  int flags;
  struct Omitted { // the binding's docstrings, which describe solvers that this build lacks
    const char *text = NULL;
    constexpr Omitted(const char *) {}
  } doc;
};

struct PyModuleDef {
  struct {
    PyObject object;
    void *init;
    Py_ssize_t index;
    PyObject *copy;
  } base;
  const char *name, *doc;
  Py_ssize_t size;
  PyMethodDef *methods;
  void *slots, *traverse, *clear, *free;
};

IMPORT PyObject _Py_NoneStruct;
IMPORT PyObject *PyExc_MemoryError;
IMPORT PyObject *PyExc_RuntimeError;
IMPORT PyObject *PyExc_TypeError;
IMPORT PyObject *PyExc_ValueError;
IMPORT int PyArg_ParseTuple(PyObject *, const char *, ...);
IMPORT PyObject *PyBool_FromLong(long);
IMPORT void *PyCapsule_GetPointer(PyObject *, const char *);
IMPORT PyObject *PyCapsule_New(void *, const char *, void (*)(PyObject *));
IMPORT int PyDict_Next(PyObject *, Py_ssize_t *, PyObject **, PyObject **);
IMPORT PyObject *PyErr_NewException(const char *, PyObject *, PyObject *);
IMPORT PyObject *PyErr_Occurred();
IMPORT void PyErr_SetString(PyObject *, const char *);
IMPORT double PyFloat_AsDouble(PyObject *);
IMPORT PyObject *PyFloat_FromDouble(double);
IMPORT PyObject *PyIter_Next(PyObject *);
IMPORT PyObject *PyList_New(Py_ssize_t);
IMPORT int PyList_SetItem(PyObject *, Py_ssize_t, PyObject *);
IMPORT long PyLong_AsLong(PyObject *);
IMPORT PyObject *PyLong_FromLong(long);
IMPORT int PyModule_AddObject(PyObject *, const char *, PyObject *);
IMPORT PyObject *PyModule_Create2(PyModuleDef *, int);
IMPORT PyOS_sighandler_t PyOS_setsig(int, PyOS_sighandler_t);
IMPORT PyObject *PyObject_GetIter(PyObject *);
IMPORT unsigned long PyType_GetFlags(PyObject *);
IMPORT PyObject *Py_BuildValue(const char *, ...);
IMPORT void Py_DecRef(PyObject *);
IMPORT void Py_IncRef(PyObject *);

#define PY_MAJOR_VERSION 3
#define METH_VARARGS 1
#define PyModuleDef_HEAD_INIT {{1, NULL}, NULL, 0, NULL}
#define PyModule_Create(definition) PyModule_Create2(definition, 3)
#define PyLong_Check(object) (PyType_GetFlags((object)->type) >> 24 & 1)
#define PyList_Check(object) (PyType_GetFlags((object)->type) >> 25 & 1)
#define PyDict_Check(object) (PyType_GetFlags((object)->type) >> 29 & 1)
#define PyList_SET_ITEM PyList_SetItem
#define Py_INCREF Py_IncRef
#define Py_DECREF Py_DecRef
#define Py_None (&_Py_NoneStruct)
#define Py_RETURN_NONE return Py_IncRef(Py_None), Py_None

// The interpreter lock stays held, because the binding raises MemoryError without taking it back.
#define Py_BEGIN_ALLOW_THREADS
#define Py_END_ALLOW_THREADS
