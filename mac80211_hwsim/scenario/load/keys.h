/* SPDX-License-Identifier: GPL-2.0-only */
/* Every section and key of a scenario file, with its form, bounds and default. */
#ifndef SCENARIO_LOAD_KEYS_H
#define SCENARIO_LOAD_KEYS_H

#include <stdbool.h>

#include "scenario/origin.h"
#include "scenario/quantity.h"

#define KEYS_VERSION 1

enum section {
	SECTION_SCENARIO,
	SECTION_NODES,
	SECTION_POSITIONS,
	SECTION_RADIO,
	SECTION_LINKS,
	SECTION_WIRES,
	SECTION_MOVEMENT,
	SECTION_FAULTS,
	SECTION_OUTAGES,
	SECTION_FLOW,
	SECTION_COUNT,
};

enum key {
	KEY_VERSION,
	KEY_SETTLE,
	KEY_DURATION,
	KEY_NODES_LAYOUT,
	KEY_NODES_COUNT,
	KEY_NODES_COLUMNS,
	KEY_NODES_SPACING,
	KEY_NODES_AREA,
	KEY_NODES_ALPHA,
	KEY_NODES_BETA,
	KEY_NODES_FILE,
	KEY_NODES_KEEP,
	KEY_RADIO_MODEL,
	KEY_RADIO_RATE,
	KEY_RADIO_TRIES,
	KEY_RADIO_QUEUE,
	KEY_RADIO_COLLISIONS,
	KEY_RADIO_TRUE_STATUS,
	KEY_RADIO_RANGE,
	KEY_RADIO_SENSE_RANGE,
	KEY_RADIO_TABLE,
	KEY_RADIO_POWER,
	KEY_RADIO_FREQUENCY,
	KEY_RADIO_EXPONENT,
	KEY_RADIO_NOISE,
	KEY_RADIO_FADING,
	KEY_WIRES_RATE,
	KEY_WIRES_DELAY,
	KEY_WIRES_QUEUE,
	KEY_MOVEMENT_MODEL,
	KEY_MOVEMENT_SPEED,
	KEY_MOVEMENT_PAUSE,
	KEY_MOVEMENT_MEMORY,
	KEY_MOVEMENT_INTERVAL,
	KEY_MOVEMENT_SPEED_SPREAD,
	KEY_MOVEMENT_TURN_SPREAD,
	KEY_FAULTS_COUNT,
	KEY_FAULTS_PERIOD,
	KEY_FAULTS_LENGTH,
	KEY_FAULTS_OF,
	KEY_FLOW_TYPE,
	KEY_FLOW_FROM,
	KEY_FLOW_TO,
	KEY_FLOW_COUNT,
	KEY_FLOW_START,
	KEY_FLOW_STOP,
	KEY_FLOW_RATE,
	KEY_FLOW_SIZE,
	KEY_FLOW_MEAN_SIZE,
	KEY_FLOW_DSCP,
	KEY_FLOW_COMMAND,
	KEY_FLOW_SERVER,
	KEY_COUNT,
};

/* One key's value. */
struct setting {
	const char *text; /* NULL if it is neither given nor has a default */
	double low, high; /* alike for one number; a choice's index */
	struct origin origin;
	bool given, used;
};

/* Each ignores letter case, and returns -1 with an error that lists names. */
int keys_find_name(const char *const *names, const char *typed,
		   struct error *error);
int keys_find_section(const char *name, struct error *error);
int keys_find(enum section section, const char *name, struct error *error);

const char *keys_section_name(enum section section);
const char *keys_name(enum key key);
const char *keys_choice(enum key key, unsigned int index);
/* Such a value runs to the end of its line, comment signs and all. */
bool keys_is_verbatim(enum key key);

void keys_default(enum key key, struct setting *setting);
/* Keeps the pointer to the text. */
int keys_parse(enum key key, const char *text, struct setting *setting,
	       struct error *error);
/* Reads one number of a list, with the key's unit and bounds. */
int keys_scan(enum key key, const char **text, double *value,
	      struct error *error);

#endif
