// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl selftest" measures what the radio's driver really does. */
#include "marasctl/control/lookup.h"
#include "marasctl/selftest/measure.h"
#include "marasctl/selftest/report.h"
#include "marasctl/util/command.h"
#include "marasctl/util/output.h"

#define DEFAULT_WAIT_S 30

static int check_sending(const struct prober *prober, struct error *error)
{
	if (!prober->failure)
		return 0;
	return error_set(error,
			 "cannot send on %s: %s; run \"marasctl doctor\"",
			 prober->subject->interface, strerror(prober->failure));
}

/* Progress goes to stderr, since it names the neighbour and the report must not. */
static int selftest_measure(struct prober *prober, unsigned int wait_s,
			    struct results *results, struct error *error)
{
	const struct subject *subject = prober->subject;
	struct address_text name = address_format(&subject->neighbour);

	if (!measure_contact(prober) && !prober->failure)
		return error_set(
			error,
			"%s does not answer ping on %s; let its firewall accept ping, and unplug any cable between the two",
			name.text, subject->interface);
	if (check_sending(prober, error))
		return -1;
	fprintf(stderr,
		"Testing %s with %s. This takes 30 s, and fills the channel for 5 s.\n",
		subject->interface, name.text);
	measure_status(prober, results);
	measure_broadcast(prober, results);
	measure_load(prober, results);
	if (wait_s && !prober->failure) {
		fprintf(stderr,
			"Now switch %s off, within %u s: cut its power or unplug its radio, and leave it off.\n",
			name.text, wait_s);
		measure_outage(prober, wait_s, results);
	}
	return check_sending(prober, error);
}

static int selftest_run(char **args, struct error *error)
{
	bool as_json = args_take_flag(args, "--json");
	struct results results = { 0 };
	json_auto_t *report = NULL;
	struct address neighbour = { 0 };
	long wait_s = DEFAULT_WAIT_S;
	struct subject subject;
	struct prober prober;
	int failed;

	if (args_take_number(args, "--wait", 0, OUTAGE_MAX_WAIT_S, " seconds",
			     &wait_s, error) ||
	    args_check_operand(args, error))
		return EXIT_USAGE;
	if ((*args && lookup_node(*args, &neighbour, error)) ||
	    subject_choose(&subject, &neighbour, error) ||
	    prober_open(&prober, &subject, error))
		return EXIT_FAILURE;
	failed = selftest_measure(&prober, wait_s, &results, error);
	prober_close(&prober);
	if (failed)
		return EXIT_FAILURE;
	report = report_make(&subject, &results);
	if (as_json)
		object_print(report);
	else
		report_print(report);
	return EXIT_SUCCESS;
}

const struct command selftest_command = {
	.name = "selftest",
	.arguments = "[NEIGHBOUR] [--wait SECONDS] [--json]",
	.help = "measure with one neighbour what the radio's driver really does",
	.run = selftest_run,
};
