// SPDX-License-Identifier: GPL-2.0-only
/* Tests the self-test's verdicts on habits that the lab's drivers cannot imitate. */
#include "marasctl/host/echo.h"
#include "marasctl/selftest/verdict.h"
#include "marasctl/util/field.h"
#include "marasctl/util/format.h"
#include "support/unit.h"

static struct results results;

void unit_set_up(void)
{
	results = (struct results){
		.unicast = { .sent = 250,
			     .answered = 250,
			     .acknowledged = 250 },
		.broadcast = { .sent = 200, .answered = 190 },
		.bitrate_mbps = 54,
		.has_survey = true,
		.idle_busy = 0.1,
		.loaded_busy = 0.9,
		.outage = OUTAGE_MEASURED,
		.dead = { .sent = 40, .failed = 40 },
		.first_failure_ms = 50,
		.noticed_ms = 100,
	};
}

static void assert_verdict(const char *expected)
{
	json_auto_t *verdict = verdict_make(&results);
	struct string words = string_format("%s",
					    field_text(verdict, "verdict"));

	field_for_each(finding, verdict, "findings")
		words = string_format("%s %s", words.text,
				      field_text(finding, "id"));
	assert_string_equal(words.text, expected);
}

TEST(a_survey_may_be_absent_frozen_or_invented)
{
	assert_verdict("good");
	results.loaded_busy = results.idle_busy;
	assert_verdict("usable false-survey");
	results.idle_busy = -1;
	results.loaded_busy = 0.9;
	assert_verdict("usable false-survey");
	results.has_survey = false;
	assert_verdict("usable no-survey");
}

TEST(a_full_channel_is_not_held_against_the_survey)
{
	results.idle_busy = 0.85;
	assert_verdict("good");
}

TEST(a_driver_may_tell_no_rate_and_only_some_status)
{
	results.bitrate_mbps = 0;
	results.unicast.acknowledged = 200;
	assert_verdict("usable missing-status no-rate");
}

TEST(a_driver_may_report_only_successes)
{
	results.dead.failed = 0;
	results.first_failure_ms = -1;
	results.noticed_ms = -1;
	assert_verdict("usable no-failures slow-failover");
}

TEST(a_neighbour_that_takes_leave_proves_nothing)
{
	results.outage = OUTAGE_ANNOUNCED;
	results.dead.failed = 0;
	assert_verdict("incomplete neighbour-left");
}

TEST(a_weak_link_is_not_blamed_on_the_driver)
{
	results.unicast.answered = 200;
	results.unicast.false_failures = 50;
	assert_verdict("unclear weak-link");
}

TEST(only_whole_echo_headers_are_read)
{
	static const char *const addresses[] = { "192.0.2.1", "2001:db8::1" };
	static const size_t protocol_offsets[] = { 9, 6 };

	for (int family = 0; family < FAMILIES; family++) {
		struct echo sent = { .id = 7, .sequence = 65535 }, read;
		uint8_t packet[ECHO_HEADERS];

		address_parse(&sent.source, addresses[family]);
		sent.destination = sent.source;
		echo_write(&sent, packet, sizeof(packet));
		assert_true(echo_read(&read, packet, sizeof(packet)));
		assert_int_equal(read.sequence, sent.sequence);
		assert_false(echo_read(&read, packet, sizeof(packet) - 1));
		packet[protocol_offsets[family]] = 17;
		assert_false(echo_read(&read, packet, sizeof(packet)));
	}
}
