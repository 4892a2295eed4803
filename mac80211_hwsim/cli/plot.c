// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab plot" draws one figure for a paper, from results or from records. */
#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "report/charts.h"
#include "results/store.h"
#include "trial/trial.h"
#include "util/path.h"

static const char help[] =
	"Usage: maras-lab plot [OPTION]... KIND SWEEP-DIRECTORY|RESULT-FILE...\n"
	"       maras-lab plot [OPTION]... weights RESULT-FILE|RECORD-DIRECTORY...\n"
	"Draw one figure that can be read in grey, at the width of a column. KIND is\n"
	"    delay, outage               a distribution\n"
	"    delivery, on-time, control  a measure over time\n"
	"    weights                     a route's weights, real shares and activity\n"
	"or a column of summary.csv, such as delivered_percent.\n"
	"\n"
	"  --output FILE       PDF if its name ends in .pdf, or else SVG; default KIND.svg\n"
	"  --flow N            weights from a result: those of this flow (default 0)\n"
	"  --node NAME         weights from records: those of this node...\n"
	"  --destination NAME  ...towards this one\n"
	"  --from SECONDS      leave out so much of the records' beginning\n"
	"  --to SECONDS        end at this time, counted from the same point\n";

struct request {
	const char *kind, *output, *node, *destination;
	char **paths;
	unsigned int flow;
	uint64_t from_s, to_s;
};

static json_t *route_of_records(const struct request *request,
				struct error *error)
{
	const struct trial_request part = {
		request->paths, (double)request->from_s, (double)request->to_s,
		request->node, request->destination
	};
	json_t *route = NULL;
	struct trial trial;

	if (!request->node || !request->destination)
		flags_refuse(
			"for a directory of records, give --node and --destination; for a sweep, name a file in its runs/");
	if (!trial_load(&trial, &part, error))
		route = trial_route(&trial);
	trial_free(&trial);
	return route;
}

static json_t *route_load(const struct request *request, struct error *error)
{
	json_auto_t *result = NULL;
	struct stat kind;

	if (!stat(request->paths[0], &kind) && S_ISDIR(kind.st_mode))
		return route_of_records(request, error);
	if (request->paths[1] || request->node || request->destination)
		flags_refuse(
			"name one result file, and choose its route with --flow");
	result = store_read_file(request->paths[0], error);
	return result ? chart_route_of_result(result, request->flow) : NULL;
}

static int draw_weights(struct plot *plot, const struct request *request,
			struct error *error)
{
	json_auto_t *route = route_load(request, error);

	if (!route)
		return -1;
	if (!chart_selection(plot, route))
		return error_set(
			error,
			"there are no next hops for that route; a run keeps them only with --weights");
	return 0;
}

static int draw_curves(struct plot *plot, const struct summary *summary,
		       const struct curve *curve, struct error *error)
{
	if (summary->groups.count > CHART_MAX_CURVES)
		return error_set(
			error,
			"that would be %zu curves, and a plot holds %d; name only some of the files in runs/",
			summary->groups.count, CHART_MAX_CURVES);
	if (!chart_curves(plot, summary, curve))
		return error_set(
			error,
			"no run has any %s to plot; that needs UDP flows, and a later release than 0.1.0",
			curve->name);
	return 0;
}

static int draw_measure(struct plot *plot, const struct summary *summary,
			size_t measure, struct error *error)
{
	if (!summary_has(summary, NULL, measure))
		return error_set(error, "no run has a value for %s",
				 measures[measure].key);
	if (!summary->varied) {
		plot->is_column = false;
		chart_bars(plot, summary, measure);
		return 0;
	}
	if (summary->scenarios.count > 1)
		return error_set(
			error,
			"lines show one scenario; repeat the sweep's command with only that one, which reuses its runs");
	chart_lines(plot, summary, summary->scenarios.name[0], measure);
	return 0;
}

static int draw_summary(struct plot *plot, const struct request *request,
			struct error *error)
{
	int measure = measure_of_key(request->kind);
	struct summary summary = { .keeps_curves = true };
	const struct curve *curve = curves;
	int status;

	while (curve->name && strcmp(curve->name, request->kind) != 0)
		curve++;
	if (!curve->name && measure < 0)
		flags_refuse("no kind of plot \"%s\"", request->kind);
	status = command_load_results(request->paths, &summary, error);
	if (!status)
		status = curve->name ?
				 draw_curves(plot, &summary, curve, error) :
				 draw_measure(plot, &summary, measure, error);
	summary_free(&summary);
	return status;
}

int command_plot(int argc, char **argv, struct error *error)
{
	struct request request = { .to_s = UINT32_MAX };
	const struct flag flags[] = {
		{ "output", .text = &request.output },
		{ "flow", .count = &request.flow, .max = UINT16_MAX },
		{ "node", .text = &request.node },
		{ "destination", .text = &request.destination },
		{ "from", .number = &request.from_s, .max = UINT32_MAX },
		{ "to", .number = &request.to_s, .min = 1, .max = UINT32_MAX },
		{ 0 },
	};
	char **operands = flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE);
	struct plot plot = { .is_column = true };

	if (!operands[0] || !operands[1])
		flags_refuse("name a kind of plot, and what to draw it from");
	request.kind = operands[0];
	request.paths = operands + 1;
	if (strcmp(request.kind, "weights") != 0 ?
		    draw_summary(&plot, &request, error) :
		    draw_weights(&plot, &request, error)) {
		plot_abandon(&plot);
		return -1;
	}
	return plot_save(&plot,
			 request.output ?:
				 path_format("%s.svg", request.kind).text,
			 error);
}
