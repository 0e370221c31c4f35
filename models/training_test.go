package models

import (
	"reflect"
	"testing"

	"github.com/lcnb-go/landcover/models/internal/methods/network"
)

// Training is copied field by field, so a new setting could be forgotten.
func TestEverySettingOfTrainingReachesTheNetwork(t *testing.T) {
	t.Parallel()
	unset := reflect.ValueOf(Training{}.recipe(network.Architecture{}).Settings)
	for field := range reflect.TypeFor[Training]().Fields() {
		var training Training
		value := reflect.ValueOf(&training).Elem().FieldByName(field.Name)
		switch value.Kind() {
		case reflect.Bool:
			value.SetBool(true)
		case reflect.Map:
			value.Set(reflect.MakeMap(field.Type))
		case reflect.Pointer:
			value.Set(reflect.New(field.Type.Elem()))
		case reflect.Func:
			value.Set(reflect.MakeFunc(field.Type, nil))
		default:
			value.Set(reflect.ValueOf(7).Convert(field.Type))
		}
		got := reflect.ValueOf(training.recipe(network.Architecture{}).Settings).FieldByName(field.Name)
		if !got.IsValid() || reflect.DeepEqual(got.Interface(), unset.FieldByName(field.Name).Interface()) {
			t.Errorf("%s is dropped", field.Name)
		}
	}
}
