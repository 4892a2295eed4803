// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl top" is a live view of the routes, with the busiest first. */
#include <curses.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "marasctl/control/lookup.h"
#include "marasctl/control/query.h"
#include "marasctl/util/clock.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/format.h"

#define REFRESH_MS 500
#define HEADING_LINES 4
#define BAR_MAX_WIDTH 40

struct view {
	/* The daemon's answers. Routes and hops get a "rate" too. */
	json_t *status;
	json_t *stats;
	json_t *routes;
	struct error error;
	/* From "destination source hop interface" to its packets at @seconds. */
	json_t *packets;
	double seconds;
	int width;
	int first_line;
	int line;
};

static const char *field_label(const json_t *object, const char *key)
{
	return lookup_label(field_text(object, key));
}

static void route_measure(struct view *view, json_t *route, json_t *packets,
			  double elapsed_s)
{
	double sum = 0;

	field_for_each(hop, route, "next_hops") {
		double now = field_number(hop, "packets"), rate = 0;
		struct string key = string_format(
			"%s %s %s %s", field_text(route, "destination"),
			field_text(route, "source"), field_text(hop, "address"),
			field_text(hop, "interface"));

		if (view->packets)
			rate = fmax(now - field_number(view->packets, key.text),
				    0) /
			       elapsed_s;
		json_object_set_new(packets, key.text, json_real(now));
		json_object_set_new(hop, "rate", json_real(rate));
		sum += rate;
		view->width = MAX(view->width,
				  (int)strlen(field_label(hop, "address")));
	}
	view->width = MAX(view->width,
			  (int)strlen(field_label(route, "destination")));
	json_object_set_new(route, "rate", json_real(sum));
}

static void view_clear(struct view *view)
{
	json_decref(view->status);
	json_decref(view->stats);
	json_decref(view->routes);
}

static void view_update(struct view *view)
{
	json_t *packets = json_object();
	double seconds = (double)clock_monotonic_us() / 1e6;

	view_clear(view);
	view->status = query_ask("status", &view->error);
	view->stats = view->status ? query_ask("stats", &view->error) : NULL;
	view->routes = view->stats ? query_ask("routes", &view->error) : NULL;
	lookup_learn(view->routes, 0);
	field_for_each(route, view->routes, "routes")
		route_measure(view, route, packets, seconds - view->seconds);
	json_decref(view->packets);
	view->packets = packets;
	view->seconds = seconds;
}

/* Moves to the next line of the list; false if that is off the screen. */
static bool view_next_line(struct view *view)
{
	int row = view->line++ - view->first_line;

	return row >= 0 && move(HEADING_LINES + row, 0) == OK;
}

/* Cuts text at the edge, where curses would wrap it. Curses escapes control codes. */
#define put(...) \
	addnstr(formatted(__VA_ARGS__), MAX(COLS - 1 - getcurx(stdscr), 0))

static void put_bar(double share)
{
	int width = MIN(COLS - 3 - getcurx(stdscr), BAR_MAX_WIDTH);
	int filled = lround(share * width);

	for (int i = 0; i < width; i++)
		put("%s%c%s", i ? "" : "[", i < filled ? '#' : ' ',
		    i + 1 < width ? "" : "]");
}

static void route_draw(struct view *view, json_t *route)
{
	if (view_next_line(view)) {
		attron(A_BOLD);
		put("%-*s %-9s %7.0f ", view->width + 2,
		    field_label(route, "destination"), "",
		    field_number(route, "rate"));
		if (json_object_get(route, "activity")) {
			put("%5.2f ", field_number(route, "activity"));
			put_bar(field_number(route, "activity"));
		}
		attroff(A_BOLD);
	}
	if (*field_text(route, "source") && view_next_line(view))
		put("  from %s", field_label(route, "source"));
	field_for_each(hop, route, "next_hops") {
		if (!view_next_line(view))
			continue;
		put("  %-*s %-9.9s %7.0f %5.2f ", view->width,
		    field_label(hop, "address"), field_text(hop, "interface"),
		    field_number(hop, "rate"), field_number(hop, "weight"));
		put_bar(field_number(hop, "weight"));
	}
}

/* Busy routes come before idle ones. Sorting by rate would shuffle them all the time. */
static void routes_draw(struct view *view, bool are_busy)
{
	field_for_each(route, view->routes, "routes")
		if ((field_number(route, "rate") > 0) == are_busy)
			route_draw(view, route);
}

/* Some drops are routine, and cost no data. */
static bool counts_losses(const char *name)
{
	return strncmp(name, "drop_", strlen("drop_")) == 0 &&
	       !strstr("drop_duplicate drop_multicast_copy drop_redirect",
		       name);
}

static void heading_draw(struct view *view)
{
	json_t *data = json_object_get(view->stats, "data"), *entry;
	double dropped = 0;
	const char *name;

	put("%s", field_text(view->status, "protocol"));
	field_for_each(family, view->status, "families")
		put("  %s", field_text(family, "address"));
	json_object_foreach(data, name, entry)
		if (counts_losses(name))
			dropped += json_number_value(entry);
	move(1, 0);
	put("held %.0f  salvaged %.0f  lost %.0f    (arrows scroll, q quits)",
	    field_number(data, "held"), field_number(data, "salvaged"),
	    dropped);
	move(HEADING_LINES - 1, 0);
	attron(A_REVERSE);
	put("%-*s %-9s %7s %-*s", view->width + 2, "DESTINATION, HOP",
	    "INTERFACE", "PKT/S", COLS, "ACTIVITY, WEIGHT");
	attroff(A_REVERSE);
}

static void view_draw(struct view *view)
{
	erase();
	view->line = 0;
	if (view->routes) {
		heading_draw(view);
		routes_draw(view, true);
		routes_draw(view, false);
		if (!view->line && view_next_line(view))
			put("no routes yet: they are found when packets need them");
	} else {
		addstr(view->error.text);
	}
	refresh();
}

/* Returns whether to go on. */
static bool view_take_key(struct view *view, int key)
{
	int page = MAX(LINES - HEADING_LINES, 1);

	if (key == KEY_DOWN || key == KEY_NPAGE)
		view->first_line += key == KEY_DOWN ? 1 : page;
	if (key == KEY_UP || key == KEY_PPAGE)
		view->first_line -= key == KEY_UP ? 1 : page;
	view->first_line = MAX(MIN(view->first_line, view->line - page), 0);
	/* A terminal that has hung up gives no key, and does not wait. */
	return key != 'q' && isatty(STDIN_FILENO);
}

static void view_show(struct view *view)
{
	cbreak();
	noecho();
	curs_set(0);
	keypad(stdscr, true);
	timeout(REFRESH_MS);
	do {
		if ((double)clock_monotonic_us() / 1e6 - view->seconds >=
		    REFRESH_MS / 1000.0)
			view_update(view);
		view_draw(view);
	} while (view_take_key(view, getch()));
	endwin();
}

static int top_run(char **args, struct error *error)
{
	struct view view = { .width = 15 };
	SCREEN *screen = NULL;

	view_update(&view);
	*error = view.error;
	if (view.status && isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))
		screen = newterm(NULL, stdout, stdin);
	if (screen) {
		view_show(&view);
		delscreen(screen);
	} else if (view.status) {
		error_set(
			error,
			"top needs a terminal that TERM names; for scripts there is \"marasctl routes --json\"");
	}
	view_clear(&view);
	json_decref(view.packets);
	return screen ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command top_command = {
	.name = "top",
	.arguments = "",
	.help = "a live view of weights, activity and traffic",
	.run = top_run,
};
