// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads ns-2's movement files, as setdest, BonnMotion and SUMO write them:
 *
 *	$node_(0) set X_ 150.0
 *	$ns_ at 3.0 "$node_(0) setdest 25.0 20.0 15.0"
 *	$ns_ at 9.0 "$node_(0) set X_ 40.0"
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scenario/import/readers.h"
#include "scenario/quantity.h"
#include "util/array.h"

/* The time of a command with no "at", wherever in the file it stands. */
#define AT_START_S (-1.0)

struct command {
	unsigned int node, line;
	double time_s;
	/* A coordinate is NAN where the command leaves it alone. */
	struct scenario_position goal;
	double speed_m_per_s; /* NAN for a jump */
};

struct reader {
	struct import *import;
	struct command *commands;
	size_t count, skipped_lines;
	unsigned int first_skipped;
};

static bool scan_node(const char **at, unsigned int *node)
{
	double number;

	if (!quantity_scan_word(at, "(") ||
	    !quantity_scan(at, UNIT_COUNT, &number) ||
	    !quantity_scan_word(at, ")") || number < 0 ||
	    number >= SCENARIO_MAX_NODES)
		return false;
	*node = (unsigned int)number;
	return true;
}

/* BonnMotion's 3D export puts a height before the speed. */
static bool scan_setdest(const char **at, struct command *command)
{
	double fourth;

	if (!quantity_scan(at, UNIT_NONE, &command->goal.x_m) ||
	    !quantity_scan(at, UNIT_NONE, &command->goal.y_m) ||
	    !quantity_scan(at, UNIT_NONE, &command->speed_m_per_s))
		return false;
	if (quantity_scan(at, UNIT_NONE, &fourth)) {
		command->goal.z_m = command->speed_m_per_s;
		command->speed_m_per_s = fourth;
	}
	return command->speed_m_per_s >= 0;
}

static bool scan_set(const char **at, struct command *command)
{
	if (quantity_scan_word(at, "X_"))
		return quantity_scan(at, UNIT_NONE, &command->goal.x_m);
	if (quantity_scan_word(at, "Y_"))
		return quantity_scan(at, UNIT_NONE, &command->goal.y_m);
	return quantity_scan_word(at, "Z_") &&
	       quantity_scan(at, UNIT_NONE, &command->goal.z_m);
}

static bool scan_variable(const char **at, const char *name)
{
	if (!quantity_scan_word(at, name))
		return false;
	*at += **at == '_';
	return true;
}

static int parse_command(const char *at, struct command *command,
			 struct error *error)
{
	const char *closer = "";

	if (scan_variable(&at, "$ns")) {
		if (!quantity_scan_word(&at, "at") ||
		    !quantity_scan(&at, UNIT_NONE, &command->time_s) ||
		    command->time_s < 0)
			return error_set(
				error,
				"expected $ns_ at SECONDS \"...\", with a plain number from 0 up");
		closer = quantity_scan_word(&at, "\"") ? "\"" :
			 quantity_scan_word(&at, "{")  ? "}" :
							 "";
		at += *at == '\\';
	}
	if (!scan_variable(&at, "$node") || !scan_node(&at, &command->node))
		return error_set(
			error,
			"expected $node_(NUMBER), with a plain number below %d",
			SCENARIO_MAX_NODES);
	if (quantity_scan_word(&at, "setdest")) {
		if (!scan_setdest(&at, command))
			return error_set(
				error,
				"expected setdest X Y SPEED, with plain numbers and no speed below 0");
	} else if (!quantity_scan_word(&at, "set") || !scan_set(&at, command)) {
		return error_set(
			error,
			"expected setdest, or set with X_, Y_ or Z_ and a plain number");
	}
	if (!quantity_scan_word(&at, closer))
		return error_set(error, "expected the closing %s", closer);
	if (quantity_more(&at) && *at != ';' && *at != '#')
		return error_set(error, "stray text after the command: %.60s",
				 at);
	return 0;
}

/* The file is Tcl. A line that cannot be parsed is skipped if it surely moves no node. */
static bool is_about_movement(const char *line)
{
	static const char *const signs[] = { "setdest", " X_", " Y_", " Z_" };
	static const char *const others[] = { "random-motion",
					      "color",
					      "label",
					      "reset",
					      "start",
					      "attach",
					      "initial_node_pos",
					      " on",
					      " off" };

	for (size_t i = 0; i < ARRAY_COUNT(signs); i++)
		if (strcasestr(line, signs[i]))
			return true;
	for (size_t i = 0; i < ARRAY_COUNT(others); i++)
		if (strcasestr(line, others[i]))
			return false;
	return strncasecmp(line, "set ", strlen("set ")) != 0;
}

static int read_line(struct reader *reader, const char *line,
		     struct origin origin)
{
	struct command command = { .line = origin.line,
				   .time_s = AT_START_S,
				   .goal = { NAN, NAN, NAN },
				   .speed_m_per_s = NAN };
	struct error *error = reader->import->error;

	/* "god" is told the shortest paths, which the lab works out itself. */
	if (!*line || *line == '#' || *line == ';' || strcasestr(line, "$god"))
		return 0;
	if (parse_command(line, &command, error)) {
		if (is_about_movement(line))
			return origin_prefix(origin, error);
		if (!reader->skipped_lines++)
			reader->first_skipped = origin.line;
		return 0;
	}
	array_reserve(reader->commands, reader->count);
	reader->commands[reader->count++] = command;
	return 0;
}

static int compare_commands(const void *left_item, const void *right_item)
{
	const struct command *left = left_item, *right = right_item;

	if (left->node != right->node)
		return ARRAY_ORDER(left->node, right->node);
	if (left->time_s != right->time_s)
		return ARRAY_ORDER(left->time_s, right->time_s);
	return ARRAY_ORDER(left->line, right->line);
}

static double or_else(double value, double fallback)
{
	return isnan(value) ? fallback : value;
}

/* A command cuts short the leg that the node is on. */
static int apply_command(struct scenario *scenario, unsigned int node,
			 const struct command *command, struct error *error)
{
	struct track *track = &scenario->nodes[node].track;
	double time_s = fmax(command->time_s, 0);
	struct waypoint now = { time_s, track_at(track, time_s) }, next = {
		time_s,
		{ or_else(command->goal.x_m, now.at.x_m),
		  or_else(command->goal.y_m, now.at.y_m),
		  or_else(command->goal.z_m, now.at.z_m) },
	};

	if (isnan(command->speed_m_per_s) && time_s == 0) {
		scenario_restart_track(scenario, node);
		return scenario_add_waypoint(scenario, node, next, error);
	}
	if (track->count && track->points[track->count - 1].time_s > time_s)
		track->count--;
	if (scenario_add_waypoint(scenario, node, now, error))
		return -1;
	if (command->speed_m_per_s == 0)
		return 0;
	if (!isnan(command->speed_m_per_s))
		next.time_s += track_distance_m(now.at, next.at) /
			       command->speed_m_per_s;
	return scenario_add_waypoint(scenario, node, next, error);
}

/* Numbers that the file never uses make no node. */
static int apply_commands(struct reader *reader)
{
	struct import *import = reader->import;
	struct scenario *scenario = import->scenario;
	int node = -1;

	if (!reader->count)
		return origin_fail((struct origin){ import->name, 1 },
				   import->error,
				   "no line places or moves a node");
	qsort(reader->commands, reader->count, sizeof(*reader->commands),
	      compare_commands);
	for (size_t i = 0; i < reader->count; i++) {
		const struct command *command = &reader->commands[i];
		char name[16];

		if (!i || command->node != command[-1].node) {
			snprintf(name, sizeof(name), "%u", command->node);
			node = scenario_add_node(import->scenario, name,
						 import->error);
		}
		if (node < 0 ||
		    apply_command(scenario, node, command, import->error))
			return origin_prefix((struct origin){ import->name,
							      command->line },
					     import->error);
		scenario->trace_length_s = fmax(scenario->trace_length_s,
						command->time_s);
	}
	return 0;
}

int ns2_read(struct import *import)
{
	struct reader reader = { .import = import };
	struct origin origin = { import->name, 0 };
	const char *line;
	int status = 0;

	import->scenario->format = "ns-2";
	while (!status && (line = origin_next_line(&origin, &import->text)))
		status = read_line(&reader, line, origin);
	if (!status)
		status = apply_commands(&reader);
	if (reader.skipped_lines)
		scenario_note(
			import->scenario,
			"lines that move no node, from line %u on, skipped: %zu",
			reader.first_skipped, reader.skipped_lines);
	free(reader.commands);
	return status;
}
