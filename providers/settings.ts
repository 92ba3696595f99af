import { isCustomProvider, modelFields, withModelName } from '../shared/models/settings.ts';
import { didYouMean } from '../shared/suggest.ts';
import { OWN_SETTINGS } from './description.ts';
import { descriptionOf, isHttpProvider, PROVIDERS } from './registry.ts';

const RESERVED_PARAMS = ['model', 'messages', 'system', 'stream'];

/** A model's settings, checked against its provider. */
export const modelSettings = modelFields
  .extend({
    provider: modelFields.shape.provider
      .refine((name) => PROVIDERS.includes(name) || isCustomProvider(name), {
        error: ({ input }) =>
          `Expected ${PROVIDERS.join(', ')}, or a reference such as ./file.ts#provider.${didYouMean(String(input), PROVIDERS)}`,
      })
      .meta({ examples: PROVIDERS }),
  })
  .superRefine((settings, context) => {
    const { provider, model, params } = settings;
    const { needs = {}, takes = [] } = descriptionOf(settings);
    const refuse = (message: string, ...path: string[]) => context.addIssue({ code: 'custom', message, path });
    if (isHttpProvider(provider) && !model) refuse(`Provider ${provider} needs the name of a model`, 'model');
    for (const [key, what] of Object.entries(needs)) {
      if (!settings[key as keyof typeof needs]) refuse(`Provider ${provider} needs ${what}`, key);
    }
    // A variable may switch any model to a script.
    for (const key of isHttpProvider(provider) ? OWN_SETTINGS : []) {
      if (settings[key] !== undefined && !takes.includes(key))
        refuse(`Provider ${provider} has no such setting, so remove it`, key);
    }
    for (const name of RESERVED_PARAMS) {
      if (name in params) refuse('tercet sets this itself, so remove it', 'params', name);
    }
  })
  .transform(withModelName);
