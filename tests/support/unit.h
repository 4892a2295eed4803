/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares unit tests, which support/main.c runs with cmocka. */
#ifndef SUPPORT_UNIT_H
#define SUPPORT_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* TEST(name) { ... } defines a test, and adds it to its program. */
#define TEST(name)                                                \
	static void test_##name(void **state);                    \
	static void __attribute__((constructor)) add_##name(void) \
	{                                                         \
		unit_add(#name, test_##name);                     \
	}                                                         \
	static void test_##name(void **state)

void unit_add(const char *name, CMUnitTestFunction function);

/* A program may define these, to run before and after each of its tests. */
void unit_set_up(void) __attribute__((weak));
void unit_tear_down(void) __attribute__((weak));

#endif
