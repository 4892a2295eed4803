// SPDX-License-Identifier: GPL-2.0-only
/* Finds this program and its scripts, in a checkout or under a prefix. */
#include "guest/installation.h"

#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *installation_program(void)
{
	static char path[PATH_MAX];

	if (!path[0] && readlink("/proc/self/exe", path, sizeof(path) - 1) < 0)
		return "maras-lab";
	return path;
}

const char *installation_program_dir(void)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s", installation_program());
	return dirname(path);
}

static bool find_data(const char *relative, char found[PATH_MAX])
{
	char path[2 * PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", installation_program_dir(),
		 relative);
	if (!realpath(path, found))
		return false;
	snprintf(path, sizeof(path), "%s/scripts/guest-kernel", found);
	return access(path, X_OK) == 0;
}

const char *installation_data_dir(void)
{
	static char path[PATH_MAX];

	if (find_data("..", path) || find_data("../share/maras", path))
		return path;
	/* The build directory is outside the checkout. */
	return MARAS_SOURCE_DIR;
}
