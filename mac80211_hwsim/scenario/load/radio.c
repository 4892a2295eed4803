// SPDX-License-Identifier: GPL-2.0-only
/* Reads the [radio] section, and the defaults of [wires]. */
#include <math.h>

#include "phy/error_rate.h"
#include "scenario/load/sections.h"

void radio_prepare(struct loader *loader)
{
	struct settings *settings = loader->settings;
	struct scenario *scenario = loader->scenario;
	const struct scenario_radio *radio = &scenario->radio;
	const struct setting *of = settings->of;

	/* Whether these have an effect is known only later. */
	scenario->propagation.needed_snr_db =
		radio->standard == STANDARD_FIXED ?
			propagation_needed_snr_db(radio->rate_bps) :
			10 * log10(phy_detection_sinr(
				     radio_base_rate(radio, radio->channel)));
	scenario->propagation.noise_dbm = of[KEY_RADIO_NOISE].low;
	scenario->unlisted = propagation_of_delivery(0);
	scenario->default_wire = (struct scenario_wire){
		.rate_bps = of[KEY_WIRES_RATE].low,
		.delay_s = of[KEY_WIRES_DELAY].low,
		.queue_bytes = (unsigned int)of[KEY_WIRES_QUEUE].low,
	};
}

static int parse_table(struct propagation *propagation, const char *at,
		       struct error *error)
{
	double last_m = 0;

	while (quantity_more(&at)) {
		double up_to_m, delivery;

		if (!quantity_scan(&at, UNIT_METRES, &up_to_m) ||
		    !quantity_scan_word(&at, ":") ||
		    !quantity_scan(&at, UNIT_SHARE, &delivery))
			break;
		if (up_to_m <= last_m || delivery < 0 || delivery > 1)
			return error_set(
				error,
				"a table's distances must rise, and its probabilities lie from 0 to 1");
		if (propagation->step_count == PROPAGATION_MAX_STEPS)
			return error_set(error, "a table has at most %d steps",
					 PROPAGATION_MAX_STEPS);
		propagation->steps[propagation->step_count].up_to_m = up_to_m;
		propagation->steps[propagation->step_count++].delivery =
			delivery;
		last_m = up_to_m;
		if (!quantity_more(&at))
			return 0;
	}
	return error_set(
		error,
		"expected distances and probabilities, as in \"table = 250: 100%%, 400: 50%%\"");
}

static int build_steps(struct loader *loader, struct propagation *propagation)
{
	const struct setting *sense = settings_get(loader->settings,
						   KEY_RADIO_SENSE_RANGE);
	double range_m;

	if (propagation->model == PROPAGATION_RANGE) {
		propagation->steps[0].up_to_m =
			settings_number(loader->settings, KEY_RADIO_RANGE);
		propagation->steps[0].delivery = 1;
		propagation->step_count = 1;
	} else {
		const struct setting *table = settings_get(loader->settings,
							   KEY_RADIO_TABLE);
		const struct setting *cause =
			table->given ? table :
				       &loader->settings->of[KEY_RADIO_MODEL];

		if (parse_table(propagation, table->given ? table->text : "",
				loader->error))
			return origin_prefix(cause->origin, loader->error);
	}
	range_m = propagation->steps[propagation->step_count - 1].up_to_m;
	if (sense->given && sense->low < range_m)
		return origin_fail(
			sense->origin, loader->error,
			"sense-range cannot be below the radios' range of %g m",
			range_m);
	propagation->sense_range_m = fmax(range_m, sense->low);
	return 0;
}

static double first_metre_db(struct loader *loader)
{
	struct settings *settings = loader->settings;

	if (settings->of[KEY_RADIO_FIRST_METRE].given)
		return settings_number(settings, KEY_RADIO_FIRST_METRE);
	return propagation_first_metre_db(
		settings_number(settings, KEY_RADIO_FREQUENCY) ?:
			1e6 * channel_mhz(loader->scenario->radio.channel));
}

static void build_path_loss(struct loader *loader,
			    struct propagation *propagation)
{
	struct settings *settings = loader->settings;

	propagation->near = (struct propagation_slope){
		first_metre_db(loader),
		settings_number(settings, KEY_RADIO_EXPONENT),
	};
	propagation->far_from_m = 0;
	propagation->noise_dbm = settings_number(settings, KEY_RADIO_NOISE);
	propagation->shadowing_db = settings_number(settings,
						    KEY_RADIO_SHADOWING);
	propagation->fading_db = settings_number(settings, KEY_RADIO_FADING);
	for (unsigned int node = 0; node < loader->scenario->node_count; node++)
		loader->scenario->nodes[node].power_dbm =
			settings_number(settings, KEY_RADIO_POWER);
}

static enum propagation_model infer_model(const struct loader *loader)
{
	if (loader->settings->of[KEY_RADIO_TABLE].given)
		return PROPAGATION_TABLE;
	if (loader->settings->of[KEY_RADIO_RANGE].given)
		return PROPAGATION_RANGE;
	if (loader->layout == LAYOUT_WAXMAN || loader->layout == LAYOUT_PATHS)
		return PROPAGATION_LINKS;
	if (loader->layout != LAYOUT_LISTED)
		return PROPAGATION_RANGE;
	if (document_has_rows(loader->document, SECTION_LINKS))
		return PROPAGATION_LINKS;
	if (loader->scenario->wire_count)
		return PROPAGATION_NONE;
	return loader->scenario->has_positions ? PROPAGATION_RANGE :
						 PROPAGATION_NONE;
}

static int build_propagation(struct loader *loader,
			     struct propagation *propagation)
{
	const struct setting *model = settings_get(loader->settings,
						   KEY_RADIO_MODEL);
	const struct setting *of = loader->settings->of, *cause = model;

	/* A file that states its own links or path loss has chosen a model. */
	if (!model->given && propagation->model != PROPAGATION_NONE)
		return 0;
	propagation->model = model->given ? (enum propagation_model)model->low :
					    infer_model(loader);
	if (propagation->model <= PROPAGATION_LINKS)
		return 0;
	if (!model->given)
		cause = of[KEY_RADIO_TABLE].given ? &of[KEY_RADIO_TABLE] :
						    &of[KEY_RADIO_RANGE];
	if (!loader->scenario->has_positions)
		return origin_fail(
			cause->origin, loader->error,
			"this radio model needs a position for every node; add [positions]");
	/* The file's links give way to the model that the user asked for. */
	loader->scenario->links.count = 0;
	if (propagation->model != PROPAGATION_PATH_LOSS)
		return build_steps(loader, propagation);
	build_path_loss(loader, propagation);
	return 0;
}

int radio_build(struct loader *loader)
{
	struct scenario *scenario = loader->scenario;
	struct settings *settings = loader->settings;

	if (build_propagation(loader, &scenario->propagation))
		return -1;
	scenario->has_radios = scenario->propagation.model != PROPAGATION_NONE;
	if (scenario->radio.standard == STANDARD_FIXED)
		return 0;
	/* Every link has a signal now, which can fade. */
	if (settings->of[KEY_RADIO_FADING].given)
		scenario->propagation.fading_db =
			settings_number(settings, KEY_RADIO_FADING);
	scenario->propagation.fading_time_s =
		settings_number(settings, KEY_RADIO_FADING_TIME);
	return 0;
}
