/* SPDX-License-Identifier: GPL-2.0-only */
/* marasd's configuration file. */
#ifndef MARASD_CONFIG_FILE_H
#define MARASD_CONFIG_FILE_H

#include "marasd/config/options.h"

#define CONFIG_MAX_BYTES (1 << 20)

struct config {
	const char *path;
	char *text;
};

/* Two readings, since which keys there are depends on the protocol. */
int config_read_protocol(const struct config *config, struct options *options,
			 struct error *error);
int config_read_settings(const struct config *config, struct options *options,
			 struct error *error);

#endif
