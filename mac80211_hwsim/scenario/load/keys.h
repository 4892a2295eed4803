/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares every section and key of a scenario file, with its form and default. */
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
	SECTION_CHANNELS,
	SECTION_EVENTS,
};

/* Each row has a key, its section, its name, its default and its form (see keys.c). */
/* clang-format off */
#define FOR_EACH_KEY(KEY) \
	KEY(VERSION, SCENARIO, "version", NULL, NUMBER(COUNT, 1, 1e6)) \
	KEY(SETTLE, SCENARIO, "settle", "60", NUMBER(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(DURATION, SCENARIO, "duration", "200", NUMBER(SECONDS, 0.001, SCENARIO_MAX_S)) \
	KEY(WARM_UP, SCENARIO, "warm-up", "0", NUMBER(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(DEADLINE, SCENARIO, "deadline", "150 ms", NUMBER(SECONDS, 1e-6, SCENARIO_MAX_S)) \
	KEY(HEADLINE, SCENARIO, "headline", "delivered_percent", CHOICE(headlines)) \
	KEY(NODES_LAYOUT, NODES, "layout", "grid", CHOICE(layouts)) \
	KEY(NODES_COUNT, NODES, "count", "25", NUMBER(COUNT, 1, SCENARIO_MAX_NODES)) \
	KEY(NODES_COLUMNS, NODES, "columns", NULL, NUMBER(COUNT, 1, SCENARIO_MAX_NODES)) \
	KEY(NODES_SPACING, NODES, "spacing", "250", NUMBER(METRES, 0.01, 1e6)) \
	KEY(NODES_SCATTER, NODES, "scatter", "0", NUMBER(METRES, 0, 1e6)) \
	KEY(NODES_HOPS, NODES, "hops", "3", RANGE(COUNT, 2, 100)) \
	KEY(NODES_DETOUR, NODES, "detour", "0", RANGE(COUNT, 0, 100)) \
	KEY(NODES_AREA, NODES, "area", "750 x 750", FORM_AREA, UNIT_METRES, 1, 1e7, NULL) \
	KEY(NODES_ALPHA, NODES, "alpha", "0.25", NUMBER(NONE, 0.001, 1e6)) \
	KEY(NODES_BETA, NODES, "beta", "0.4", NUMBER(SHARE, 0, 1)) \
	KEY(NODES_FILE, NODES, "file", NULL, OTHER(TEXT)) \
	KEY(NODES_KEEP, NODES, "keep", "all", CHOICE(keeps)) \
	KEY(NODES_FAMILY, NODES, "family", "ipv4", CHOICE(node_families)) \
	KEY(RADIO_STANDARD, RADIO, "standard", "fixed", CHOICE(standards)) \
	KEY(RADIO_WIDTH, RADIO, "width", "20 MHz", OTHER(TEXT)) \
	KEY(RADIO_CHANNEL, RADIO, "channel", "1", NUMBER(COUNT, 0, 1e6)) \
	KEY(RADIO_SECOND_CHANNEL, RADIO, "second-channel", NULL, NUMBER(COUNT, 0, 1e6)) \
	KEY(RADIO_SECOND_RADIOS, RADIO, "second-radios", "100%", NUMBER(SHARE, 0, 1)) \
	KEY(RADIO_BROADCAST_RATE, RADIO, "broadcast-rate", NULL, NUMBER(BIT_RATE, 0, 1e12)) \
	KEY(RADIO_RTS, RADIO, "rts", NULL, NUMBER(BYTES, 0, 2347)) \
	KEY(RADIO_INTERFERERS, RADIO, "interferers", "4", NUMBER(COUNT, 1, 16)) \
	KEY(RADIO_MODEL, RADIO, "model", NULL, CHOICE(radios)) \
	KEY(RADIO_RATE, RADIO, "rate", "2M", NUMBER(BIT_RATE, 1e3, 1e9)) \
	KEY(RADIO_TRIES, RADIO, "tries", "7", NUMBER(COUNT, 1, 31)) \
	/* Beyond 100 frames in flight, mac80211_hwsim drops some by itself. */ \
	KEY(RADIO_QUEUE, RADIO, "queue", "50", NUMBER(COUNT, 1, 99)) \
	KEY(RADIO_COLLISIONS, RADIO, "collisions", "yes", OTHER(SWITCH)) \
	KEY(RADIO_CAPTURE, RADIO, "capture", NULL, NUMBER(DECIBELS, 1, 100)) \
	KEY(RADIO_TRUE_STATUS, RADIO, "true-status", "yes", OTHER(SWITCH)) \
	KEY(RADIO_TX_STATUS, RADIO, "tx-status", "yes", OTHER(SWITCH)) \
	KEY(RADIO_FALSE_SUCCESSES, RADIO, "false-successes", "0", NUMBER(SHARE, 0, 1)) \
	KEY(RADIO_FALSE_FAILURES, RADIO, "false-failures", "0", NUMBER(SHARE, 0, 1)) \
	KEY(RADIO_STATUS_DELAY, RADIO, "status-delay", "0", RANGE(SECONDS, 0, 1)) \
	KEY(RADIO_RANGE, RADIO, "range", "250", NUMBER(METRES, 0.01, 1e7)) \
	KEY(RADIO_SENSE_RANGE, RADIO, "sense-range", NULL, NUMBER(METRES, 0.01, 1e7)) \
	KEY(RADIO_TABLE, RADIO, "table", NULL, OTHER(TEXT)) \
	KEY(RADIO_POWER, RADIO, "power", "15", NUMBER(DECIBELS, -100, 100)) \
	KEY(RADIO_FREQUENCY, RADIO, "frequency", NULL, NUMBER(HERTZ, 1e6, 1e11)) \
	KEY(RADIO_EXPONENT, RADIO, "exponent", "2.7", NUMBER(NONE, 1, 10)) \
	KEY(RADIO_FIRST_METRE, RADIO, "first-metre", NULL, NUMBER(DECIBELS, -100, 200)) \
	KEY(RADIO_SHADOWING, RADIO, "shadowing", "0", NUMBER(DECIBELS, 0, 50)) \
	KEY(RADIO_NOISE, RADIO, "noise", "-91", NUMBER(DECIBELS, -200, 0)) \
	KEY(RADIO_FADING, RADIO, "fading", "0", NUMBER(DECIBELS, 0, 50)) \
	KEY(RADIO_FADING_TIME, RADIO, "fading-time", "100 ms", NUMBER(SECONDS, 0.01, SCENARIO_MAX_S)) \
	KEY(WIRES_RATE, WIRES, "rate", "100M", NUMBER(BIT_RATE, 1e3, 1e11)) \
	KEY(WIRES_DELAY, WIRES, "delay", "1 ms", NUMBER(SECONDS, 0, 60)) \
	KEY(WIRES_QUEUE, WIRES, "queue", "100 kB", NUMBER(BYTES, 1600, 1e9)) \
	KEY(WIRES_COUNT, WIRES, "count", "0", NUMBER(COUNT, 0, 1000)) \
	KEY(WIRES_LENGTH, WIRES, "length", "100", NUMBER(METRES, 0, 1e7)) \
	KEY(MOVEMENT_MODEL, MOVEMENT, "model", "none", CHOICE(movements)) \
	KEY(MOVEMENT_SPEED, MOVEMENT, "speed", "1..20", RANGE(SPEED, 0, 1e4)) \
	KEY(MOVEMENT_PAUSE, MOVEMENT, "pause", "0", RANGE(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(MOVEMENT_REACH, MOVEMENT, "reach", NULL, NUMBER(METRES, 0.01, 1e7)) \
	KEY(MOVEMENT_MEMORY, MOVEMENT, "memory", "0.75", NUMBER(SHARE, 0, 1)) \
	KEY(MOVEMENT_INTERVAL, MOVEMENT, "interval", "1", NUMBER(SECONDS, 0.01, SCENARIO_MAX_S)) \
	KEY(MOVEMENT_SPEED_SPREAD, MOVEMENT, "speed-spread", "25%", NUMBER(SHARE, 0, 1)) \
	KEY(MOVEMENT_TURN_SPREAD, MOVEMENT, "turn-spread", "45", NUMBER(DEGREES, 0, 360)) \
	KEY(FAULTS_COUNT, FAULTS, "count", "0", NUMBER(COUNT, 0, 1e6)) \
	KEY(FAULTS_PERIOD, FAULTS, "period", "1000", NUMBER(SECONDS, 0.01, SCENARIO_MAX_S)) \
	KEY(FAULTS_LENGTH, FAULTS, "length", "5", NUMBER(SECONDS, 0.001, SCENARIO_MAX_S)) \
	KEY(FAULTS_OF, FAULTS, "of", "relays", OTHER(TEXT)) \
	KEY(FAULTS_TYPE, FAULTS, "type", "silence", CHOICE(faults)) \
	KEY(FAULTS_JITTER, FAULTS, "jitter", "0", NUMBER(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(FLOW_TYPE, FLOW, "type", "constant", CHOICE(flows)) \
	KEY(FLOW_FROM, FLOW, "from", "farthest", OTHER(TEXT)) \
	KEY(FLOW_TO, FLOW, "to", "farthest", OTHER(TEXT)) \
	KEY(FLOW_COUNT, FLOW, "count", "1", NUMBER(COUNT, 0, SCENARIO_MAX_FLOWS)) \
	KEY(FLOW_START, FLOW, "start", "0", RANGE(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(FLOW_STOP, FLOW, "stop", NULL, NUMBER(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(FLOW_RATE, FLOW, "rate", "10", NUMBER(NONE, 1e-6, 1e6)) \
	KEY(FLOW_PEAK, FLOW, "peak", NULL, RANGE(SECONDS, 0, SCENARIO_MAX_S)) \
	KEY(FLOW_PEAK_RATE, FLOW, "peak-rate", NULL, NUMBER(NONE, 1e-6, 1e6)) \
	KEY(FLOW_FAMILY, FLOW, "family", NULL, CHOICE(flow_families)) \
	KEY(FLOW_SIZE, FLOW, "size", "100", RANGE(BYTES, 32, 65507)) \
	KEY(FLOW_MEAN_SIZE, FLOW, "mean-size", NULL, NUMBER(BYTES, 32, 65507)) \
	KEY(FLOW_DSCP, FLOW, "dscp", "0", OTHER(TEXT)) \
	KEY(FLOW_COMMAND, FLOW, "command", NULL, OTHER(VERBATIM)) \
	KEY(FLOW_SERVER, FLOW, "server", NULL, OTHER(VERBATIM))
/* clang-format on */

#define KEY_CONSTANT(key, ...) KEY_##key,
enum key {
	FOR_EACH_KEY(KEY_CONSTANT) KEY_COUNT
};

/* One key's value. */
struct setting {
	const char *text; /* NULL if it is neither given nor has a default */
	double low, high; /* alike for one number; a choice's index */
	struct origin origin;
	bool given, used;
};

/* By enum event_kind, and ending with NULL. */
extern const char *const keys_events[];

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
