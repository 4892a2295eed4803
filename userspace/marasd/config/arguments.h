/* SPDX-License-Identifier: GPL-2.0-only */
/* marasd's command line. */
#ifndef MARASD_CONFIG_ARGUMENTS_H
#define MARASD_CONFIG_ARGUMENTS_H

#include "marasd/config/options.h"

/* Call options_free() afterwards, whatever the result. */
int options_parse(struct options *options, int argc, char **argv,
		  struct error *error);
void options_print_help(const struct options *options, FILE *out);

#endif
