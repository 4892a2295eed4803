// SPDX-License-Identifier: GPL-2.0-only
/* Turns the figures into findings, and the gravest finding into a verdict. */
#include "marasctl/selftest/verdict.h"

/* A weak link also loses acknowledgements, which is no fault of the driver. */
#define WEAK_LINK_LOSS 0.1
#define FALSE_FAILURES 0.05
#define STATUS_MISSING 0.1
/* The module takes no later acknowledgement as a sign that the link works. */
#define STATUS_LATE_MS 100
/* The default protocol calls a link weak from here on. */
#define BROADCAST_LOSS 0.25
#define NOTICED_LATE_MS 1000
#define BUSY_RISE 0.2
#define BUSY_FULL 0.6

/* From the least grave. */
enum grade {
	GOOD,
	USABLE,
	INCOMPLETE,
	UNCLEAR
};

static const struct {
	const char *name;
	const char *summary;
} grades[] = {
	[GOOD] = { "good", "this driver tells MARAS all that it can use" },
	[USABLE] = { "usable",
		     "MARAS routes with this driver, within these limits" },
	[INCOMPLETE] = { "incomplete",
			 "the driver was not seen with a dead neighbour" },
	[UNCLEAR] = { "unclear",
		      "the link is too poor to judge the driver by" },
};

struct judgement {
	enum grade grade;
	json_t *findings;
};

static void judgement_add(struct judgement *judgement, enum grade grade,
			  const char *id, const char *text)
{
	if (grade > judgement->grade)
		judgement->grade = grade;
	json_array_append_new(judgement->findings,
			      json_pack("{ss ss}", "id", id, "text", text));
}

static unsigned int statuses(const struct tally *tally)
{
	return tally->acknowledged + tally->failed;
}

static bool loses(const struct tally *tally, double share)
{
	return tally->sent - tally->answered > share * tally->sent;
}

static void judge_status(struct judgement *judgement, const struct tally *tally)
{
	if (!statuses(tally))
		judgement_add(
			judgement, USABLE, "no-status",
			"The driver gives no TX status. No single frame is salvaged, and only probes find a dead link.");
	else if (tally->sent - statuses(tally) > STATUS_MISSING * tally->sent)
		judgement_add(
			judgement, USABLE, "missing-status",
			"Many frames get no TX status, so fewer are salvaged.");
	if (tally->false_failures > FALSE_FAILURES * tally->answered)
		judgement_add(
			judgement, USABLE, "false-failures",
			"Frames that arrived are reported as failed. They are sent again, which wastes air.");
	if (tally->median_delay_ms > STATUS_LATE_MS)
		judgement_add(
			judgement, USABLE, "late-status",
			"TX status comes late, so working links fall under suspicion and their packets wait.");
}

enum survey_kind verdict_on_survey(const struct results *results)
{
	if (!results->has_survey)
		return SURVEY_ABSENT;
	if (results->idle_busy < 0 || results->loaded_busy < 0)
		return SURVEY_FROZEN;
	if (results->loaded_busy >= results->idle_busy + BUSY_RISE)
		return SURVEY_MOVES;
	return results->idle_busy > BUSY_FULL ? SURVEY_FULL : SURVEY_UNMOVED;
}

static void judge_measures(struct judgement *judgement,
			   const struct results *results)
{
	enum survey_kind survey = verdict_on_survey(results);

	if (loses(&results->broadcast, BROADCAST_LOSS))
		judgement_add(
			judgement, USABLE, "broadcast-loss",
			"Many broadcasts are lost, so the link will seem weak. Try another channel, or a lower broadcast rate.");
	if (!results->bitrate_mbps && !results->expected_mbps)
		judgement_add(
			judgement, USABLE, "no-rate",
			"The driver tells no rate, so fast and slow links cost the same.");
	if (survey == SURVEY_ABSENT)
		judgement_add(
			judgement, USABLE, "no-survey",
			"The driver does not tell how busy the channel is, so congestion is known only by the queue.");
	if (survey == SURVEY_FROZEN || survey == SURVEY_UNMOVED)
		judgement_add(
			judgement, USABLE, "false-survey",
			"The channel's busy time does not follow the load, so congestion may be taken for a failed link.");
}

static void judge_dead(struct judgement *judgement,
		       const struct results *results)
{
	if (results->dead.acknowledged)
		judgement_add(
			judgement, USABLE, "false-successes",
			"Frames for a dead neighbour are reported as acknowledged. They are not salvaged, and probes must find the dead link.");
	else if (results->first_failure_ms < 0 && statuses(&results->unicast))
		judgement_add(
			judgement, USABLE, "no-failures",
			"Frames for a dead neighbour get no TX status. They are not salvaged, and probes must find the dead link.");
	if (results->noticed_ms < 0 || results->noticed_ms > NOTICED_LATE_MS)
		judgement_add(
			judgement, USABLE, "slow-failover",
			"marasd needs over a second to give up a dead neighbour, and traffic stops for that long.");
}

static void judge_outage(struct judgement *judgement,
			 const struct results *results)
{
	if (results->outage == OUTAGE_MEASURED)
		judge_dead(judgement, results);
	else if (results->outage == OUTAGE_ANNOUNCED)
		judgement_add(
			judgement, INCOMPLETE, "neighbour-left",
			"The neighbour took leave, which a dead one does not. Run the test again, and cut its power or unplug its radio.");
	else
		judgement_add(
			judgement, INCOMPLETE, "no-outage",
			"Run the test again, and switch the neighbour off when asked. Leave it off until the report appears.");
}

json_t *verdict_make(const struct results *results)
{
	struct judgement judgement = { GOOD, json_array() };

	if (loses(&results->unicast, WEAK_LINK_LOSS)) {
		judgement_add(
			&judgement, UNCLEAR, "weak-link",
			"Many echo requests got no answer. Move the nodes closer or try another channel, and run the test again.");
	} else {
		judge_status(&judgement, &results->unicast);
		judge_measures(&judgement, results);
		judge_outage(&judgement, results);
	}
	return json_pack("{ss ss so}", "verdict", grades[judgement.grade].name,
			 "summary", grades[judgement.grade].summary, "findings",
			 judgement.findings);
}
