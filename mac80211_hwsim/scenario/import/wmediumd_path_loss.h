/* SPDX-License-Identifier: GPL-2.0-only */
/* The part of a wmediumd file that places radios and names a path-loss model. */
#ifndef SCENARIO_IMPORT_WMEDIUMD_PATH_LOSS_H
#define SCENARIO_IMPORT_WMEDIUMD_PATH_LOSS_H

#include "scenario/import/libconfig_reader.h"

int wmediumd_read_path_loss(struct libconfig_reader *reader,
			    const config_setting_t *model);

#endif
