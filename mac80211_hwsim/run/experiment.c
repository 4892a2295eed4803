// SPDX-License-Identifier: GPL-2.0-only
/* Takes a testbed through one run, and gathers the measures. */
#include "run/experiment.h"

#include <math.h>
#include <sys/utsname.h>

#include "run/routing/marasd.h"
#include "traffic/timeline.h"

/* For the last packets to arrive. */
#define DRAIN_NS (2 * NS_PER_S)
#define SAMPLE_INTERVAL_S 0.25
/* A long run, or one with many flows, is sampled less often. */
#define MAX_SAMPLES 2000

struct experiment {
	const struct experiment_plan *plan;
	struct testbed testbed;
	struct loop_timer sampler;
	json_t *result;
};

int experiment_check(const struct experiment_plan *plan, struct error *error)
{
	const struct routing *routing = plan->testbed.routing;

	if (plan->oracle && routing->kind != ROUTING_MARASD)
		return error_set(
			error,
			"%s has no activity for an oracle to share; use \"--protocol maras-paper\"",
			routing->name);
	if (plan->testbed.record_directory && routing->kind != ROUTING_MARASD)
		return error_set(
			error,
			"%s keeps no record; use a protocol of marasd, or leave out --record",
			routing->name);
	return testbed_check(&plan->testbed, error);
}

static void share_activity(void *context, const struct flow *flow)
{
	struct experiment *experiment = context;
	struct loop *loop = &experiment->testbed.network.loop;

	if (marasd_share_activity(&experiment->testbed.routers, flow->plan,
				  loop->error))
		loop_fail(loop);
}

static void sample_weights(void *context)
{
	struct experiment *experiment = context;
	const struct scenario *scenario = experiment->plan->testbed.scenario;
	struct loop *loop = &experiment->testbed.network.loop;
	json_t *samples = json_object_get(experiment->result, "weights");
	double now_s = loop_now_s(loop);
	double interval_s = scenario->duration_s *
			    (double)scenario->flow_count / MAX_SAMPLES;

	for (size_t i = 0; i < scenario->flow_count; i++) {
		const struct scenario_flow *flow = &scenario->flows[i];
		json_t *entry;

		if (now_s < flow->start_s || now_s > flow->stop_s)
			continue;
		entry = marasd_weights(&experiment->testbed.routers, flow,
				       loop->error);
		if (!entry) {
			loop_fail(loop);
			return;
		}
		json_object_set_new(entry, "time_s",
				    json_real(round(now_s * 1e3) / 1e3));
		json_object_set_new(entry, "flow", json_integer((json_int_t)i));
		json_array_append_new(samples, entry);
	}
	experiment->sampler.due_ns =
		loop->now_ns + loop_ns(fmax(SAMPLE_INTERVAL_S, interval_s));
}

static void attach_to_marasd(struct experiment *experiment)
{
	const struct experiment_plan *plan = experiment->plan;
	struct testbed *testbed = &experiment->testbed;

	if (plan->testbed.routing->kind != ROUTING_MARASD)
		return;
	for (size_t i = 0; plan->oracle && i < testbed->traffic.count; i++) {
		testbed->traffic.flows[i].on_arrival = share_activity;
		testbed->traffic.flows[i].context = experiment;
	}
	if (plan->weights) {
		json_object_set_new(experiment->result, "weights",
				    json_array());
		loop_add_timer(&testbed->network.loop, &experiment->sampler,
			       loop_ns(plan->testbed.scenario->settle_s +
				       SAMPLE_INTERVAL_S),
			       sample_weights, experiment);
	}
}

static json_t *describe_versions(const struct routing *routing)
{
	struct utsname system;
	char daemon[128];

	uname(&system);
	routing_version(routing, daemon, sizeof(daemon));
	return json_pack("{ss ss so?}", "lab", MARAS_VERSION, "kernel",
			 system.release, "daemon",
			 *daemon ? json_string(daemon) : NULL);
}

static int measure(struct experiment *experiment, struct error *error)
{
	const struct experiment_plan *plan = experiment->plan;
	const struct scenario *scenario = plan->testbed.scenario;
	struct timeline timeline = {
		.start_ns = loop_ns(scenario->measured_from_s),
		.end_ns = loop_ns(scenario->settle_s + scenario->duration_s),
	};
	struct testbed *testbed = &experiment->testbed;
	json_t *result = experiment->result;

	attach_to_marasd(experiment);
	if (testbed_run(testbed, timeline.start_ns))
		return -1;
	testbed->meter.control = (struct meter_counts){ 0 };
	air_reset_counts(testbed->air);
	for (unsigned int i = 0; i < TIMELINE_PARTS; i++) {
		if (testbed_run(testbed,
				timeline_part_start_ns(&timeline, i + 1)))
			return -1;
		timeline.control[i] = testbed->meter.control;
	}
	json_object_set_new(
		result, "control",
		meter_measure(&testbed->meter,
			      (double)(timeline.end_ns - timeline.start_ns) /
				      NS_PER_S));
	json_object_set_new(result, "medium", air_measure(testbed->air));
	if (testbed_run(testbed, timeline.end_ns + DRAIN_NS) ||
	    routers_check(&testbed->routers, error))
		return -1;

	if (plan->packets)
		traffic_write_csv(&testbed->traffic, plan->packets);
	if (plan->testbed.log_directory &&
	    plan->testbed.routing->kind == ROUTING_MARASD &&
	    marasd_dump(&experiment->testbed.routers,
			plan->testbed.log_directory, error))
		return -1;
	for (size_t i = 0; i < testbed->traffic.count; i++)
		packet_log_start_at(&testbed->traffic.logs[i],
				    timeline.start_ns);
	json_object_set_new(result, "timeline",
			    timeline_measure(&timeline, &testbed->traffic));
	json_object_set_new(result, "versions",
			    describe_versions(plan->testbed.routing));
	traffic_measure(&testbed->traffic, result);
	return 0;
}

json_t *experiment_run(const struct experiment_plan *plan, struct error *error)
{
	struct experiment experiment = { .plan = plan,
					 .result = json_object() };

	if (testbed_open(&experiment.testbed, &plan->testbed, error) ||
	    measure(&experiment, error)) {
		json_decref(experiment.result);
		experiment.result = NULL;
	}
	testbed_close(&experiment.testbed);
	return experiment.result;
}
