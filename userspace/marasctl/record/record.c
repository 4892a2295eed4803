// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl record" keeps a record of what the daemon sees and does. */
#include <math.h>
#include <sys/param.h>
#include <unistd.h>

#include "lib/os/file.h"
#include "lib/os/sysctl.h"
#include "marasctl/record/recorder.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "lib/os/clock.h"

#define RECORD_VERSION 1
#define DEFAULT_SIZE_MB 256
#define MAX_SIZE_MB 2000
#define EVENTS_PER_TICK 100
#define WAITING_LIMIT 256
#define CLOCK_STEP_MS 1000
/* A position is recorded when it has moved by about 2 m, or else each minute. */
#define POSITION_STEP_DEGREES 2e-5
#define POSITION_REFRESH_MS 60000

/* The signal handler needs it. */
static struct recorder recorder;

static void recorder_read_clock(void)
{
	recorder.now_ms = clock_read_ms(CLOCK_BOOTTIME);
}

static int64_t wall_offset_ms(void)
{
	return clock_wall_ms() - clock_read_ms(CLOCK_BOOTTIME);
}

static void record_clock(const char *event, json_t *details)
{
	recorder.wall_offset_ms = wall_offset_ms();
	json_object_set_new(
		details, "wall_ms",
		json_integer(recorder.now_ms + recorder.wall_offset_ms));
	recorder_add(&recorder, event, details);
}

/* Each file can be read without those before it, which may have been deleted. */
static void record_begin_file(void)
{
	unsigned long lost = recorder.spool.lost;
	char boot[64], host[HOST_NAME_MAX + 1] = "";

	recorder.spool.lost = 0;
	file_read_line(sysctl_path("kernel/random/boot_id").text, boot,
		       sizeof(boot));
	gethostname(host, sizeof(host) - 1);
	record_clock("begin",
		     json_pack("{ss si ss so*}", "format", "maras-record",
			       "version", RECORD_VERSION, "boot", boot, "host",
			       json_string(host)));
	if (lost)
		recorder_add(&recorder, "lost",
			     json_pack("{sI}", "count", (json_int_t)lost));
	json_object_clear(recorder.written);
}

static bool is_own_address(const char *address)
{
	field_for_each(own, json_object_get(recorder.written, "daemon"),
		       "addresses")
		if (strcmp(json_string_value(own) ?: "", address) == 0)
			return true;
	return false;
}

static void note_waiting(json_t *event)
{
	const char *source = field_text(event, "source");

	if ((!*source || is_own_address(source)) &&
	    json_object_size(recorder.waiting) < WAITING_LIMIT)
		json_object_set(recorder.waiting,
				field_text(event, "destination"), json_true());
}

static void record_event(struct watch *watch, json_t *event)
{
	int64_t age_ms = clock_wall_ms() - field_integer(event, "time_ms");
	bool has_ended = field_is(event, "event", "daemon-ended");

	if (field_is(event, "event", "no-route")) {
		note_waiting(event);
		return;
	}
	/* These are recorded from the polled tables instead, which bounds their rate. */
	if (field_is(event, "event", "route") ||
	    field_is(event, "event", "activity") ||
	    field_is(event, "event", "daemon-started"))
		return;
	if (!has_ended && ++recorder.events_in_tick > EVENTS_PER_TICK) {
		recorder.events_dropped++;
		return;
	}
	/* Backdate an event that waited for a flush. A greater age means the clock was set. */
	recorder_read_clock();
	if (age_ms > 0 && age_ms < RECORD_FLUSH_MS)
		recorder.now_ms -= age_ms;
	json_object_del(event, "time_ms");
	recorder_add(&recorder, field_text(event, "event"), json_incref(event));
	if (!has_ended)
		return;
	json_object_clear(recorder.written);
	json_decref(recorder.counters);
	recorder.counters = NULL;
}

static void record_position(void)
{
	json_t *fix = gpsd_read(&recorder.gpsd, recorder.now_ms);
	json_t *last = recorder.position;

	if (!fix)
		return;
	if (last &&
	    recorder.now_ms - field_integer(last, "t") < POSITION_REFRESH_MS &&
	    hypot(field_number(fix, "latitude") -
			  field_number(last, "latitude"),
		  field_number(fix, "longitude") -
			  field_number(last, "longitude")) <
		    POSITION_STEP_DEGREES) {
		json_decref(fix);
		return;
	}
	recorder.position = recorder_line(recorder.now_ms, "position", fix);
	spool_add(&recorder.spool, recorder.position);
	json_decref(last);
}

static void record_tick(struct watch *watch, const struct tables *tables)
{
	recorder_read_clock();
	if (llabs(wall_offset_ms() - recorder.wall_offset_ms) > CLOCK_STEP_MS)
		record_clock("clock", json_object());
	if (recorder.events_dropped)
		recorder_add(&recorder, "lost",
			     json_pack("{si}", "count",
				       recorder.events_dropped));
	recorder.events_in_tick = recorder.events_dropped = 0;
	if (tables) {
		record_changes(&recorder, tables);
		record_sample(&recorder, tables);
	}
	json_object_clear(recorder.waiting);
	record_position();
	if (recorder.now_ms - recorder.flushed_ms < RECORD_FLUSH_MS)
		return;
	recorder.flushed_ms = recorder.now_ms;
	if (spool_flush(&recorder.spool))
		record_begin_file();
}

static void signal_caught(int number)
{
	recorder.watch.must_end = true;
}

static int record_until_ended(struct error *error)
{
	int status;

	signal(SIGINT, signal_caught);
	signal(SIGTERM, signal_caught);
	signal(SIGHUP, signal_caught);
	/* systemd sends the signal that restarts marasd to all of its unit. */
	signal(SIGUSR1, SIG_IGN);
	recorder.watch.event = record_event;
	recorder.watch.tick = record_tick;
	recorder.noted = json_object();
	recorder.waiting = json_object();
	recorder_read_clock();
	record_begin_file();
	status = watch_run(&recorder.watch, error);
	recorder_read_clock();
	recorder_add(&recorder, "end", NULL);
	spool_close(&recorder.spool);
	return status;
}

static int record_run(char **args, struct error *error)
{
	long size_mb = DEFAULT_SIZE_MB, port = GPSD_PORT;

	recorder.watch.is_once = args_take_flag(args, "--once");
	if (args_take_number(args, "--size-mb", 1, MAX_SIZE_MB, " MB", &size_mb,
			     error) ||
	    args_take_number(args, "--gpsd-port", 0, UINT16_MAX, "", &port,
			     error))
		return EXIT_USAGE;
	if (!*args || !**args)
		return usage_error(
			error,
			"name a directory, as in \"marasctl record /var/lib/maras/record\"");
	if (args_check_operand(args, error))
		return EXIT_USAGE;
	recorder.gpsd = (struct gpsd){ .port = port, .fd = -1 };
	if (spool_open(&recorder.spool, *args, (off_t)size_mb * 1000000, error))
		return EXIT_FAILURE;
	return record_until_ended(error);
}

const struct command record_command = {
	.name = "record",
	.arguments = "[--size-mb N] [--gpsd-port PORT] [--once] DIRECTORY",
	.help = "keep a record of links, routes, traffic and failures, for maras-lab",
	.run = record_run,
};
