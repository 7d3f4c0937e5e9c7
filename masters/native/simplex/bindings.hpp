// The simplex method as Python sees it.
#pragma once

#include <nanobind/nanobind.h>

namespace bp::simplex {

void bind(nanobind::module_& m);

}  // namespace bp::simplex
