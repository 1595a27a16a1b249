// SPDX-License-Identifier: GPL-2.0-only

#define BOOST_TEST_MODULE massive_mimo
#include <boost/test/unit_test.hpp>
