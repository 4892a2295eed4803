// SPDX-License-Identifier: GPL-2.0-only
/* Finds the keys of a scenario file, and parses their values. */
#include "scenario/load/keys.h"

#include <ctype.h>
#include <string.h>

#include "scenario/build.h"
#include "util/text.h"

enum form {
	FORM_NUMBER,
	FORM_RANGE, /* "A" or "A..B" */
	FORM_AREA, /* "A" or "A x B" */
	FORM_CHOICE,
	FORM_SWITCH,
	FORM_TEXT, /* read by whoever uses it */
	FORM_VERBATIM,
};

struct rule {
	enum section section;
	const char *name;
	const char *fallback;
	enum form form;
	enum unit unit;
	double min, max;
	const char *const *choices;
};

#define NUMBER(unit, min, max) FORM_NUMBER, UNIT_##unit, min, max, NULL
#define RANGE(unit, min, max) FORM_RANGE, UNIT_##unit, min, max, NULL
#define CHOICE(names) FORM_CHOICE, UNIT_NONE, 0, 0, names
#define OTHER(form) FORM_##form, UNIT_NONE, 0, 0, NULL
#define RULE(key, section, ...) { SECTION_##section, __VA_ARGS__ },

static const char *const sections[] = {
	"scenario", "nodes",	"positions", "radio",	"links",
	"wires",    "movement", "faults",    "outages", "flow",
	"channels", "events",	NULL,
};

/* Each list of choices is in the order of its enum. */
static const char *const layouts[] = { "grid",	 "chain", "random",
				       "waxman", "paths", NULL };
static const char *const keeps[] = { "all", "largest-island",
				     "largest-radio-island", NULL };
static const char *const radios[] = { "none",  "links",	    "range",
				      "table", "path-loss", NULL };
static const char *const movements[] = { "none", "waypoint", "gauss-markov",
					 NULL };
static const char *const flows[] = { "constant", "poisson", "tcp", "command",
				     NULL };
static const char *const standards[] = { "fixed", "802.11a", "802.11g",
					 "802.11n", NULL };
static const char *const node_families[] = { "ipv4", "ipv6", "both", NULL };
static const char *const flow_families[] = { "ipv4", "ipv6", NULL };
static const char *const headlines[] = { "delivered_percent",
					 "on_time_percent",
					 "goodput_bps",
					 "least_goodput_bps",
					 "peak_goodput_bps",
					 "lost_per_fault",
					 "longest_outage_s",
					 "longest_stall_s",
					 "control_airtime_percent",
					 NULL };
static const char *const faults[] = { "silence", "power-off", "stop",
				      "kill",	 "drop",      NULL };
const char *const keys_events[] = { "silence",	    "power-off", "stop",
				    "kill",	    "drop",	 "restart",
				    "interference", "quality",	 NULL };
static const char *const switches[] = { "no",	"yes", "off", "on", "false",
					"true", "0",   "1",   NULL };

static const struct rule rules[KEY_COUNT] = { FOR_EACH_KEY(RULE) };

/* "Sense_Range" is "sense-range". */
static int fold(char letter)
{
	return letter == '_' ? '-' : tolower((unsigned char)letter);
}

static bool name_matches(const char *name, const char *typed)
{
	for (; *name; name++, typed++)
		if (fold(*name) != fold(*typed))
			return false;
	return !*typed;
}

int keys_find_name(const char *const *names, const char *typed,
		   struct error *error)
{
	char list[sizeof(error->text)] = "";

	for (int i = 0; names[i]; i++) {
		if (name_matches(names[i], typed))
			return i;
		text_append(list, sizeof(list), i ? ", %s" : "%s", names[i]);
	}
	return error_set(error, "\"%.60s\"; choose from: %s", typed, list);
}

int keys_find_section(const char *name, struct error *error)
{
	int section = keys_find_name(sections, name, error);

	return section < 0 ? error_prefix(error, "unknown section ") : section;
}

/* The keys of one section lie together in the table. */
int keys_find(enum section section, const char *name, struct error *error)
{
	const char *names[KEY_COUNT + 1] = { NULL };
	int first = 0, count = 0, index;

	for (int key = 0; key < KEY_COUNT; key++) {
		if (rules[key].section != section)
			continue;
		if (!count)
			first = key;
		names[count++] = rules[key].name;
	}
	index = keys_find_name(names, name, error);
	if (index < 0)
		return error_prefix(error, "[%s] has no key ",
				    sections[section]);
	return first + index;
}

const char *keys_section_name(enum section section)
{
	return sections[section];
}

const char *keys_name(enum key key)
{
	return rules[key].name;
}

const char *keys_choice(enum key key, unsigned int index)
{
	return rules[key].choices[index];
}

bool keys_is_verbatim(enum key key)
{
	return rules[key].form == FORM_VERBATIM;
}

static int fail_number(const struct rule *rule, const char *text,
		       struct error *error)
{
	return error_set(
		error, "%s wants a %snumber such as \"%s\", not \"%.60s\"%s",
		rule->name, rule->unit == UNIT_COUNT ? "whole " : "",
		rule->fallback ? rule->fallback : "1", text,
		strchr(text, ',') ?
			"; decimals take a point, and thousands no mark" :
			"");
}

static int check_bounds(const struct rule *rule, double value,
			struct error *error)
{
	if (value >= rule->min && value <= rule->max)
		return 0;
	return error_set(error, "%s must be from %.12g to %.12g%s, not %.12g",
			 rule->name, rule->min, rule->max,
			 quantity_unit_name(rule->unit), value);
}

int keys_scan(enum key key, const char **text, double *value,
	      struct error *error)
{
	const char *start = *text;

	if (!quantity_scan(text, rules[key].unit, value))
		return fail_number(&rules[key], start, error);
	return check_bounds(&rules[key], *value, error);
}

static int parse_numbers(const struct rule *rule, struct setting *setting,
			 struct error *error)
{
	const char *at = setting->text;
	double value[2];

	if (!quantity_scan_pair(&at, rule->unit,
				rule->form == FORM_AREA ? "x" : "..", value) ||
	    *at || (rule->form == FORM_NUMBER && value[0] != value[1]))
		return fail_number(rule, setting->text, error);
	if (check_bounds(rule, value[0], error) ||
	    check_bounds(rule, value[1], error))
		return -1;
	if (rule->form == FORM_RANGE && value[0] > value[1])
		return error_set(error,
				 "%s runs backwards; put the lower bound first",
				 rule->name);
	setting->low = value[0];
	setting->high = value[1];
	return 0;
}

static int parse_choice(const struct rule *rule, struct setting *setting,
			struct error *error)
{
	bool is_switch = rule->form == FORM_SWITCH;
	int index = keys_find_name(is_switch ? switches : rule->choices,
				   setting->text, error);

	if (index < 0)
		return error_prefix(error, "%s cannot be ", rule->name);
	setting->low = is_switch ? index % 2 : index;
	return 0;
}

int keys_parse(enum key key, const char *text, struct setting *setting,
	       struct error *error)
{
	const struct rule *rule = &rules[key];

	setting->text = text;
	if (!*text)
		return error_set(error, "%s has no value; write \"%s = VALUE\"",
				 rule->name, rule->name);
	switch (rule->form) {
	case FORM_TEXT:
	case FORM_VERBATIM:
		return 0;
	case FORM_CHOICE:
	case FORM_SWITCH:
		return parse_choice(rule, setting, error);
	default:
		return parse_numbers(rule, setting, error);
	}
}

void keys_default(enum key key, struct setting *setting)
{
	struct error never;

	if (rules[key].fallback)
		keys_parse(key, rules[key].fallback, setting, &never);
}
