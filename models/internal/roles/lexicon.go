package roles

import "strings"

// A word is what the lexicon knows of a word or a phrase.
type word struct {
	kind kind
	role Role
}

type kind int

const (
	unlisted    kind = iota
	noun             // It is the head if it comes last, as in English, German, Dutch, Russian, Chinese and Japanese.
	leadingNoun      // It is the head if it comes first, as in the Romance languages and Indonesian.
	modifier         // It gives a role only where there is no noun, and no unlisted word.
	filler           // It changes no role.
	conjunction
	preposition
	doubt // It negates a name, or changes the look of what is named.
)

// The lists join the words of a phrase by underscores. They leave out words with two common meanings.
var (
	nouns = map[Role]string{
		Water: `water waterbody waterbodies watercourse waterway freshwater lake river sea ocean pond reservoir stream canal lagoon estuary
			wasser gewässer fluss flüsse see seen meer teich  rivier rivieren zee
			вода воды водоем водоемы река реки озеро озера море
			水 水体 水體 水域 水面 河流 河川 湖泊 湖沼 湖 河 川 海 海洋 水库`,
		Tree: `tree forest woodland wood canopy mangrove conifer rainforest orchard treecover high_vegetation tall_vegetation
			wald wälder forst baum bäume  bos bossen boom bomen
			лес леса деревья
			林 森 林地 森林 树木 樹木 乔木 树`,
		LowVegetation: `grass grassland lawn meadow pasture pastureland crop cropland farmland rangeland prairie hay herb turf rice wheat maize corn
			low_vegetation low_veg short_vegetation herbaceous_vegetation
			gras grasland grünland wiese wiesen weide rasen acker ackerland  weiland akker akkerland bouwland
			трава луг луга пашня пастбище пастбища газон
			草 草地 草原 草坪 耕地 农田 農地 水田 畑 畑地 芝生`,
		Vegetation: `vegetation veg greenery greenspace green_space green_urban urban_green shrub shrubland scrub bush
			vegetatie strauch sträucher struiken  растительность кустарник кустарники
			植被 植生 绿地 緑地 灌木 灌木林 灌木地 灌丛`,
		Built: `building road roadway street highway motorway roof rooftop pavement sidewalk settlement house housing town city village
			asphalt concrete parking parking_lot car_park railway railroad runway
			gebäude strasse strassen siedlung siedlungen bebauung dach dächer verkehr  gebouw gebouwen wegen straat bebouwing verharding
			застройка здание здания дорога дороги город
			建筑 建筑物 建築 建築物 建物 道路 建设用地 不透水面 人造地表 城市 城镇 居民地 市街地 都市 住宅地`,
		Bare: `soil sand rock bareland bareground baresoil dirt gravel dune beach desert bedrock
			fels felsen rohboden offener_boden  zand kale_grond
			песок пески почва грунт скалы
			裸地 裸土 沙地 沙漠 砂地 砂漠`,
	}
	leadingNouns = map[Role]string{
		Water: `agua río lago mar embalse laguna  eau eaux lac rivière fleuve mer étang  lagoa  acqua acque fiume fiumi laghi mare
			corpi_idrici  perairan sungai danau laut waduk badan_air tubuh_air`,
		Tree: `bosque árbol arbolado selva manglar  forêt arbre bois  floresta árvore mata mangue  bosco boschi foresta foreste albero alberi
			hutan pohon pepohonan`,
		LowVegetation: `pasto pastizal pradera prado césped hierba cultivo vegetación_baja  herbe pelouse pâturage végétation_basse
			pastagem pastagens grama relva lavoura vegetação_rasteira  prato prati erba pascolo pascoli seminativo seminativi
			rumput padang_rumput sawah ladang`,
		Vegetation: `vegetación vegetação vegetazione vegetasi matorral arbusto arbuste arbusti semak belukar`,
		Built: `edificio edificación carretera calle camino ciudad  bâtiment route rue ville  edificação edificações estrada rua rodovia cidade
			edifici strada strade città  bangunan jalan permukiman pemukiman`,
		Bare: `suelo_desnudo suelos_desnudos roca  sol_nu sols_nus sable roche  solo_exposto solo_nu areia rocha  suolo_nudo sabbia roccia rocce
			lahan_terbuka tanah_terbuka tanah_kosong pasir`,
	}
	modifiers = map[Role]string{
		Water:         `водные водная  air`,
		Tree:          `forested wooded treed  forestal florestal boisé boisée boscate  лесные лесной`,
		LowVegetation: `field herbaceous grassy arable agriculture agricultural cultivated  landwirtschaft landbouw agrícola agricole agricultura pertanian`,
		Vegetation:    `vegetated green  grün groen verde vert verdi`,
		Built: `built built_up builtup urban developed artificial sealed impervious paved residential industrial commercial man_made manmade
			bebaut bebaute versiegelt versiegelte  bebouwd bebouwde verhard stedelijk
			urbano urbana urbane urbanizada construido construida urbain urbaine bâti bâtie artificialisé artificialisée artificiali  terbangun`,
		Bare: `bare barren`,
	}
	others = map[kind]string{
		filler: `area land cover surface zone class type body bodies ground earth space fabric region use plantation other the
			low medium high intensity density dense open closed mixed permanent natural inland deep shallow continuous discontinuous
			deciduous evergreen coniferous broadleaf needleleaf non_irrigated non_residential
			fläche flächen gebiet gebied  zona cuerpo corpo curso cours plan masa superficie superfici tejido tissu tessuto aree terre tierra  lahan kawasan
			объекты поверхность земли`,
		conjunction: `, ; / & + ( 、 ・ and or und oder en y e o et ou и или dan atau`,
		preposition: `of in on over with near along  mit  de del d du des da do di con com avec`,
		doubt: `no non not without except excluding un nicht kein keine ohne niet geen zonder sin sans pas não sem senza не без bukan tidak tanpa
			unpaved unsealed unbuilt undeveloped unvegetated
			burnt burned dead cleared felled cut logged former dry_lake dry_river dried frozen flooded submerged shadow cloud snow ice loss lost
			open_space sparse_vegetation sparsely green_roof dirt_road gravel_road sea_grass aquatic artificial_grass artificial_turf synthetic
			quemado quemada talado brûlé brûlée queimada bruciato terbakar bekas вырубка rumput_laut`,
	}

	// areaEndings add nothing to the word that they end, and headEndings are the nouns that commonly end a compound.
	areaEndings = strings.Fields(fold(`flächen fläche sflächen sfläche gebiet sgebiet gebied 用地 区 地`))
	headEndings = strings.Fields(fold(`wald wälder gewässer grünland wiese strasse gebäude bos 林 林地 草地 草原 耕地 水体 水域 道路 建筑 建物`))

	// doubtfulStarts and doubtfulCharacters negate a compound, or make it a list.
	doubtfulStarts     = strings.Fields(`non nicht kein niet`)
	doubtfulCharacters = "非无無未不和与及或と"
)

var lexicon = func() map[string]word {
	all := map[string]word{}
	add := func(list string, w word) {
		for _, text := range strings.Fields(fold(list)) {
			all[text] = w
		}
	}
	for k, lists := range map[kind]map[Role]string{noun: nouns, leadingNoun: leadingNouns, modifier: modifiers} {
		for role, list := range lists {
			add(list, word{k, role})
		}
	}
	for k, list := range others {
		add(list, word{kind: k})
	}
	return all
}()
