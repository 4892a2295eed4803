// SPDX-License-Identifier: GPL-2.0-only
/* Runs the tests that a program has declared with TEST(). */
#include <err.h>

#include "support/unit.h"

#define MAX_TESTS 256

static struct CMUnitTest tests[MAX_TESTS];
static size_t test_count;

static int set_up(void **state)
{
	if (unit_set_up)
		unit_set_up();
	return 0;
}

static int tear_down(void **state)
{
	if (unit_tear_down)
		unit_tear_down();
	return 0;
}

void unit_add(const char *name, CMUnitTestFunction function)
{
	if (test_count == MAX_TESTS)
		errx(1, "a program can have at most %d tests", MAX_TESTS);
	tests[test_count++] = (struct CMUnitTest){ name, function, set_up,
						   tear_down, NULL };
}

int main(void)
{
	return _cmocka_run_group_tests("tests", tests, test_count, NULL, NULL);
}
